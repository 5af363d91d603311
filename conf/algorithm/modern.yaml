# @package _global_
# One set of values serves every size and time limit; docs/modern.md explains the parts.
# Temperatures are shares of the best plan's mean arc, so that none depends on the units.
algorithm: modern

pop1:
  size: 100             # the most founders of an epoch
  founder_steps: 30     # per customer, at 100 customers
  founding_share: 0.5   # of the time left, for the last epoch's founders
  melting_share: 0.3    # of the founding, for melting known plans
  polish_steps: 40      # per customer
  patience: 0.7         # an epoch ends after this share of its founding time without a record
  group: 200            # the customers that a worker takes of a large plan,
  group_routes: 8       # or this many routes if that is more

pop2:
  patience: 0.01        # seconds per customer without success, until it has half of the workers,
  most_patience: 0.08   # but at most this share of the limit

proximity:
  neighbours: 64
  wait: 0.2             # what unavoidable waiting between two customers counts against driving
  lateness: 1.0

ruin:
  mean_removed: 10
  longest_string: 10
  split_rate: 0.5       # how often a string spares a stretch in its middle
  split_growth: 0.9     # the chance that the stretch has one customer more
  tail_rate: 0.3        # how often two routes swap ends first

annealing:
  hottest: 2.0
  warm: 0.4             # where polishing begins
  coldest: 0.03
  blink: 0.01
  leash: 20             # a slice that ends this many temperatures above its best goes back there
  excursion: 10         # steps per customer without a feasible plan, before it returns to the last

prices:                 # of a fault, against the distance that the same time or load stands for
  first: 15
  least: 1
  highest: 10000
  rise: 0.5             # the log of a faulty route's price grows by this in a step per customer
  fall: 0.02            # a sound route's shrinks by this share of that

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
  share: 0.35           # of an epoch's breeding; polishing has the rest
  children: 10
  block_rate: 0.7
  reach: 20
  price: 0.3            # of a fault in a child's local search: between this and ten times this

partitioning:
  share: 0.05           # of the time, at most
  pool: 3000            # routes kept
  columns: 1000         # routes in the integer program
  nodes: 100
