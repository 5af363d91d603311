# @package _global_
# One set of values serves every size and time limit; docs/modern.md explains the parts.
# Temperatures are shares of the best plan's mean arc, so that none depends on the units.
algorithm: modern

pop1:
  size: 100             # the most founders of an epoch
  founder_steps: 100    # per customer, at 100 customers
  founding_share: 0.5   # of the time left, for the last epoch's founders
  polish_steps: 60      # per customer
  patience: 0.7         # an epoch ends after this share of its founding time without a record
  group: 400            # the customers that a worker takes of a large plan,
  group_routes: 24      # or this many routes if that is more

race:                   # when there is no time for a population
  scouting_share: 0.15  # of the time, for short annealings of unrelated plans:
  scouts: 8             # so many,
  scout_steps: 400      # if each gets at least these steps per customer
  entrants: 4           # the best of them, which go on

pop2:
  patience: 0.01        # seconds per customer without success, until it has half of the workers,
  most_patience: 0.08   # but at most this share of the limit

proximity:
  neighbours: 64
  wait: 0.25            # what unavoidable waiting between two customers counts against driving
  lateness: 1.0

ruin:
  mean_removed: 11
  longest_string: 9
  split_rate: 0.6       # how often a string spares a stretch in its middle,
  most_spared: 16       # of up to so many customers
  tail_rate: 0.5        # how often two routes swap ends first,
  tail_tries: 8         # with the best of so many partners
  reach: 6              # the stops on either side of a string where the removed may go,
  whole_rate: 0.2       # and how often they may go anywhere on those routes instead

annealing:
  hottest: 2.5
  warm: 0.4             # where polishing begins
  coldest: 0.045
  shape: 0.75           # below 1, it cools faster while it is hot
  blink: 0.005
  focus: 0.55           # how often the ruin is around a faulty route, if there is one
  leash: 0.15           # temperatures per customer above its best, before it goes back there
  excursion: 30         # steps per customer with a fault, before they are undone

prices:                 # of a fault, against the distance that the same time or load stands for
  first: 15
  least: 1
  highest: 10000
  warp_rise: 2          # the log of a late route's price grows by this in a step per customer,
  load_rise: 0.15       # and that of an overloaded one by this
  # Prices sink just so fast that this many routes have the fault on average.
  late_routes: 0.01     # times the stops of a route
  overloaded_routes: 0.5

ejection:
  weight: 1             # its claim on Pop2's time; 0 turns it off
  lifetime: 2           # of an attempt, in Pop2's patiences
  most_ejected: 5
  branches: 20000       # of one search for whom to eject
  reach: 20             # neighbours that moves consider
  squeeze_rate: 0.6
  random_moves: 1000    # tried after each ejection

absences:
  weight: 1
  lifetime: 0.4
  focus: 0.5            # how often the ruin is around an absent customer
  temperature: 0.2      # for steps that leave the same customers out

crossover:
  share: 0.25           # of an epoch's breeding; polishing has the rest
  children: 10
  block_rate: 0.7
  reach: 20
  price: 3              # of a fault in a child's local search: between this and ten times this

partitioning:
  share: 0.05           # of the time, at most
  pool: 3000            # routes kept
  columns: 1000         # routes in the integer program
  nodes: 100

triage:                 # whom to serve when the fleet is too small, under either algorithm
  prize: 25             # mean arcs, for serving a customer,
  thrift: 3             # less so many times the distance that their service and load stand for
  hottest: 3
  coldest: 0.05
  blink: 0.02           # how often a customer is passed over
