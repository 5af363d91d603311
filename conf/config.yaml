defaults:
  - _self_
  - algorithm: modern
  - dataset: null
  - override hydra/job_logging: none

instance: null         # a file, or a benchmark's name; the built-in instance if null
dataset: null          # a benchmark set, or a folder of files
instances: null        # or a list of files and names, for a data set of your own
objective: null        # fleet: the fewest vehicles, then the least distance. Or distance, or cost.
                       # If null, cost where the input has a cost or a prize, and else fleet
balance: null          # even out the routes' duration, stops or load,
balance_slack: 0.05    # for no more vehicles and at most this share more cost
initial: null          # an earlier plan to start from: its JSON, schedule or .sol file
now: null              # with initial, plan the rest of the day from this time, such as 10:30
unavailable: null      # vehicles that are out, such as Van 2; they stay so in later rounds,
available: null        # until they are named here
change_cost: null      # with initial, the price of giving a stop to another vehicle

# These supply or override what the file says.
capacity: null         # inf if loads are no limit
vehicles: null         # the most routes allowed
max_shift: null        # from departure to return, such as 480, 8h or 7:30
max_stops: null        # on one route
max_distance: null     # of one route
max_driving: null      # the time at the wheel on one route
open_routes: null      # true if a route ends at its last stop
late_cost: null        # for each hour by which a stop is late; its own column comes first
max_late: null         # how late a stop may be, such as 15 or 1h; alone, that is a last resort
window_means: null     # begin: service begins within the window. whole: it also ends within it
traffic: null          # a table of the day's periods; the sheet Traffic if null
split: null            # true if any load may be shared among several visits
route_cost: null       # your own function of a route, as module.function
route_constraint: null
assume_hours: null     # false plans without the ordinary working day that is assumed where none is given
speed: null            # km/h with latitudes (40); with x and y, units in a unit of time (1)
detour: null           # a road's length over the straight line's (1.3 with latitudes, else 1)
rounding: null         # of distances: exact, nearest, or truncated to one decimal
distances: null        # a matrix: a table labelled by id, NumPy, or an OSRM table reply
durations: null
router: null           # real streets: an OSRM or Valhalla server, or an .osm.pbf file
routers: {}            # one for each profile of a VROOM request, such as bike: http://localhost:5001
router_timeout: null   # seconds for one answer (30)
max_off_road: null     # a stop that is more metres from the router's nearest road is left out (500)

# These say what a table means, where it cannot be recognised or has two readings.
encoding: null
sheet: null
fleet: null            # a file or a sheet of vehicles, or none; the sheet Vehicles if null
notes: null            # columns that state no rule, and are shown: such as [Floor,Dock]
ignore: null           # columns or sheets that are neither planned nor shown; rest for all unknown ones
date: null             # plan only the rows of this day
hidden_rows: null      # of a workbook: skip or plan
depot: null            # a row's id, or a position
depot_hours: null      # such as 8:00-18:00
decimal: null          # point or comma
date_order: null       # dmy or mdy
time_unit: null        # of plain numbers in windows: seconds, minutes, hours, days or hhmm
service_unit: null
geocoder: null         # finds addresses: a Nominatim or Photon server, or an .osm.pbf file; the router's if null
positions: null        # a table of addresses and their positions, as an earlier run has written it
columns:               # a heading, or none
  id: null
  x: null
  y: null
  lat: null
  lon: null
  lat_lon: null        # both in one cell
  demand: null
  ready: null
  due: null
  window: null         # both in one cell, or several windows
  service: null
  depot: null          # a flag
  capacity: null
  vehicles: null
  skills: null
  vehicle: null        # those that may serve the stop
  priority: null
  prize: null
  type: null           # depot, delivery or pickup
  pickup: null
  pair: null
  release: null
  setup: null
  date: null
  late_cost: null
  max_late: null
  max_ride: null
  position: null
  together: null
  apart: null
  after: null
  split: null

time_limit: null       # seconds of search per instance; the algorithm's default if null
patience: null         # stop after so many seconds without a better plan
max_generations: null  # given alone, no clock applies and the run is reproducible
seed: 1
monitor: false         # show both populations, R_min and how busy the workers are
trace: false           # record each generation in <name>.trace.csv

backend: null          # ray or threads. If null, threads for one short search here, and in the library
workers: null          # the CPUs available if null
oversubscribe: false   # allow more workers than CPUs
address: null          # a running Ray cluster to join: host:port, or auto on one of its nodes.
                       # $RAY_ADDRESS if null; local for a Ray of its own

data_dir: null         # $PHGA_DATA_DIR if null, else the user's cache folder
operators_dir: null    # where your own functions' files are; the working folder if null
output_dir: null       # a dated folder under outputs/ if null
resume: null           # the output folder of a command to go on with

# The street map that the report loads when its button is pressed.
tiles: https://tile.openstreetmap.org/{z}/{x}/{y}.png
tiles_attribution: © OpenStreetMap contributors
