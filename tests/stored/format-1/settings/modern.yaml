algorithm: modern
instance: null
dataset: null
objective: fleet
initial: null
time_limit: null
max_generations: null
seed: 1
backend: ray
workers: null
oversubscribe: false
address: null
data_dir: null
output_dir: null
resume: null
encoding: null
sheet: null
columns:
  id: null
  x: null
  'y': null
  lat: null
  lon: null
  lat_lon: null
  demand: null
  ready: null
  due: null
  window: null
  service: null
  depot: null
  capacity: null
  vehicles: null
depot: null
depot_hours: null
decimal: null
date_order: null
time_unit: null
service_unit: null
capacity: null
vehicles: null
max_shift: null
max_stops: null
open_routes: null
speed: null
detour: null
rounding: null
distances: null
durations: null
pop1:
  size: 100
  founder_steps: 100.0
  founding_share: 0.5
  polish_steps: 60.0
  patience: 0.7
  group: 400
  group_routes: 24
race:
  scouting_share: 0.15
  scouts: 8
  scout_steps: 400.0
  entrants: 4
pop2:
  patience: 0.01
  most_patience: 0.08
proximity:
  neighbours: 64
  wait: 0.25
  lateness: 1.0
ruin:
  mean_removed: 11.0
  longest_string: 9.0
  split_rate: 0.6
  most_spared: 16
  tail_rate: 0.5
  tail_tries: 8
  reach: 6
  whole_rate: 0.2
annealing:
  hottest: 2.5
  warm: 0.4
  coldest: 0.045
  blink: 0.005
  leash: 0.15
  excursion: 30.0
  focus: 0.55
  shape: 0.75
prices:
  first: 15.0
  least: 1.0
  highest: 10000.0
  warp_rise: 2.0
  late_routes: 0.01
  load_rise: 0.15
  overloaded_routes: 0.5
ejection:
  weight: 1.0
  lifetime: 2.0
  most_ejected: 5
  branches: 20000
  reach: 20
  squeeze_rate: 0.6
  random_moves: 1000
absences:
  weight: 1.0
  lifetime: 0.4
  focus: 0.5
  temperature: 0.2
crossover:
  share: 0.25
  children: 10
  block_rate: 0.7
  reach: 20
  price: 3.0
partitioning:
  share: 0.05
  pool: 3000
  columns: 1000
  nodes: 100
triage:
  prize: 25.0
  thrift: 3.0
  hottest: 3.0
  coldest: 0.05
  blink: 0.02
