# @package _global_
# One set of values serves every size and time limit; docs/modern.md explains the parts.
# Temperatures are shares of the best plan's mean arc, so that none depends on the units.
algorithm: modern

pop1:
  size: 100                   # the most members of an epoch,
  usual_size: 12              # those of the first ones,
  least_size: 8               # and the fewest that do better than one long annealing
  initial_steps: 100          # per customer for a new member, at 100 customers,
  initial_growth: 3.7         # growing with this power of their number,
  exchange_factor: 10         # so many times more where edge assembly does not apply,
  most_initial_steps: 50000   # up to so many
  first_share: 0.05           # of the time, for the first stage,
  longest_first_share: 0.1    # which is cut short here if its steps are slow
  epoch_growth: 3             # each epoch has so many times the time of the one before
  initialisation_share: 0.5   # of the time left, for the last epoch's new members
  polish_steps: 60            # per customer,
  polish_share: 0.125         # or this share of a new member's steps if that is more
  patience: 0.7               # an epoch ends after this share of its initialisation without a record
  elite: 8                    # the best plans of earlier stages, which are crossed

multi_start:                  # one brief epoch, when there is no time for a whole one
  share: 0.15                 # of the time, for short annealings of unrelated plans:
  runs: 8                     # so many,
  least_steps: 400            # if each gets at least these steps per customer
  ample_steps: 25             # with up to so many steps times the square of the customers,
  ample_factor: 2             # share and runs grow by up to this factor,
  breeding: 1                 # and the members are bred for so many times as long as they took,
  crowded_breeding: 1.5       # or so many with many workers, whom the long annealing cannot use,
  crossing: 0.7               # this share of it by crossover
  kept: 4                     # the best of them, which go on
  reheat: 1                   # from this heat if they were bred that long

winners:                      # the long annealing that follows
  rounds: 16
  crowded_rounds: 2           # in which all that were kept take turns, however few the workers
  selected_rounds: 7          # after each of which clones of the better half replace the rest
  first_pooled_round: 9       # from which on its routes are kept for set partitioning,
  first_partitioned_round: 12 # which runs after every second round from this one

subproblems:                  # what a worker takes of a large plan
  customers: 400
  routes: 24                  # if that is more
  largest_share: 0.42         # or two workers would each get back what they have just returned
  lent_share: 0.55            # with more workers they shrink, until this share occupies them all,
  fewest_customers: 80        # but not below these
  fewest_routes: 7
  mixing: 14000               # nor below this over the slices that a worker does in all
  ample_steps: 25000          # nor below what gets so many steps per customer from one worker
  fewest_visits: 24           # slices are shortened until each route is in so many
  steps_for_heat: 2500        # per customer; with fewer, the first heat falls with their root

regions:                      # a few routes of the best plan are annealed again
  share: 0.25                 # of the time that the long annealing would take,
  least_steps: 10000          # if it would have so many steps per customer,
  least_share: 0.01           # and otherwise
  routes: 4                   # in the smallest kind of region,
  customers: 100              # or so many customers if that is less
  room_rate: 0.5              # how often a route with room to spare joins it
  least_heat: 0.3             # where the coolest kind of attempt begins
  coldest: 0.03
  steps: 70                   # per customer for that kind; hotter ones get more
  exploration: 0.5            # the share of the time that all kinds get alike, whatever they gain
  memory: 0.3                 # the share of the stage over which a gain fades
  partitioning_interval: 0.04 # of the time

pop2:
  patience: 0.01              # seconds per customer without success, until it has half of the workers,
  most_patience: 0.08         # but at most this share of the limit
  completion_patience: 10     # so many times more while the best plan leaves stops out
  most_share: 0.8             # of the time, so that an early stop gives short routes too
  last_call: 0.9              # a vehicle saved later would leave no time to shorten the routes
  following: 0.2              # with many workers, how often an attempt that lags takes over the leader's
  fixed_share: 0.75           # under objective=cost it runs if fixed costs are more of the whole

proximity:
  neighbours: 64
  wait: 0.25                  # what unavoidable waiting between two customers counts against driving
  lateness: 1.0

ruin:
  mean_removed: 11
  longest_string: 9
  split_rate: 0.6             # how often a string spares a stretch in its middle,
  most_spared: 16             # of up to so many customers
  tail_rate: 0.5              # how often two routes swap ends first,
  tail_tries: 8               # with the best of so many partners
  reach: 6                    # the stops on either side of a string where the removed may go,
  whole_rate: 0.2             # and how often they may go anywhere on those routes instead
  vehicle_rate: 0.3           # how often routes change their vehicles first, split or merge,
  conversion_rate: 0.5        # and how often the routes around then take the same type too
  opening_rate: 0.2           # how often an empty route is opened whatever that costs at first
  reload_rate: 0.3
  trip_rate: 0.3

annealing:
  hottest: 2.5
  warm: 0.4                   # where polishing begins
  coldest: 0.045
  shape: 0.75                 # below 1, it cools faster while it is hot
  descent_share: 0.03         # of the long annealing, for its final descent,
  descent: 5                  # in which it gets so many times colder
  blink: 0.005
  focus: 0.55                 # how often the ruin is around a violated route or an unplaced customer
  restart_threshold: 0.15     # temperatures per customer above its best, before it goes back there
  infeasible_steps: 30        # per customer with a violation, before they are undone

penalties:                    # weights, against the distance that the same time or load stands for
  first: 15
  least: 1
  highest: 10000
  warp_rise: 2                # the log of a late route's weight grows by this in a step per customer,
  load_rise: 0.15             # and that of an overloaded one by this
  # Weights sink just so fast that this many routes have the violation on average.
  late_routes: 0.01           # times the stops of a route
  overloaded_routes: 0.5

relaxation:                   # of capacity, in an annealing that is long enough
  least_steps: 300            # per customer
  least_slices: 12
  most_routes: 250            # among more, some overload nearly always stays
  overload: 0.6               # usual demands on the average route, from a heat of 1 upwards;
  decline: 1.5                # below that it falls with this power of the heat,
  coldest: 0.1                # and here it ends
  common_rate: 30             # by how much the log of all weights can fall in the whole annealing,
  own_rate: 6                 # and that of one route's more
  focus: 0.3                  # these three stand in for their namesakes meanwhile
  warp_rise: 0.4
  late_routes: 0.6            # whatever their stops
  last_chance: 0.88           # the share of the annealing after which it gives up an overloaded plan

ejection:
  weight: 1                   # its claim on Pop2's time; 0 turns it off
  lifetime: 2                 # of an attempt, in Pop2's patiences
  most_ejected: 5
  branches: 20000             # of one search for whom to eject
  reach: 20                   # neighbours that moves consider
  squeeze_rate: 0.6
  random_moves: 1000          # tried after each ejection

absences:
  weight: 1
  lifetime: 0.4
  focus: 0.5                  # how often the ruin is around an absent customer
  temperature: 0.2            # for steps that leave the same customers out

crossover:
  share: 0.25                 # of an epoch's breeding; polishing has the rest
  children: 4                 # edge assembly: of which the best is repaired
  block_rate: 1
  reach: 20
  penalty: 3                  # in a child's local search,
  repair_penalty: 100         # and at first in its annealing,
  hottest: 0.8                # which begins at this heat
  heat_range: 4               # or up to so many times lower,
  steps: 300                  # with so many steps for each customer near a new arc and unit of heat
  repair_steps: 15            # route exchange: per customer, in a child's annealing
  elite_share: 0.04           # of the time at most, for crossing the elite

partitioning:
  share: 0.05                 # of the time, at most
  pool: 3000                  # routes kept
  columns: 1000               # routes in the integer program
  nodes: 100
  most_customers: 1500        # with more, HiGHS could overrun the limit before it looks at its clock

prize_collecting:
  inflation: 1                # the share that prizes are raised by, for each unit of temperature
  prize: 25                   # mean arcs, for serving a customer when the fleet is too small,
  resource_weight: 3          # less so many times the distance that their service and load stand for

balancing:
  share: 0.35                 # of the time, at its end
  slack_share: 0.7            # the rest is for what a search without balance would have gained
  hottest: 1.5

restarts:                     # take the place of all stages on the plain problem,
  limit: 0.03                 # under a limit of fewer seconds
  split_rate: 0.6             # how often one begins by splitting a route, if it may
  hottest: 0.8
  coldest: 0.2
  steps: 1.5                  # for each, times the square of the customers

convergence:                  # without a time limit, it ends when no better plan has come for
  seconds: 10                 # so many seconds at 100 customers, or half with several workers,
  growth: 3                   # growing with this power of their number,
  day_factor: 4               # so many times more under the rules of a working day,
  least_seconds: 0.1
  factor: 1                   # and at least so many times as long as the best plan took
