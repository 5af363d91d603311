# @package _global_
# One set of values serves every size and time limit. docs/modern.md explains them.
algorithm: modern

pop1:
  size: 100
  founder_steps: 30
  founder_growth: 4.5
  most_founder_steps: 50000
  first_share: 0.015
  epoch_growth: 3
  founding_share: 0.5
  final_share: 0.03
  melt_share: 0.3
  melt_severity: 0.05
  patience: 0.7
  crossover_share: 0.35
  polish_steps: 40
  group_routes: 8
  group: 200
pop2:
  patience: 0.08
  seconds_per_customer: 0.01
  lifetime: 2

proximity:
  neighbours: 64
  wait: 0.2
  lateness: 1.0
ruin:
  mean_removed: 10
  longest_string: 10
  split_rate: 0.5
  split_growth: 0.9
  tail_rate: 0.3
annealing:
  hottest: 2.0
  warm: 0.4
  coldest: 0.03
  blink: 0.01
  leash: 20
  excursion: 10
prices:
  first: 15
  rise: 0.5
  fall: 0.02
  least_warp: 1
  least_load: 1
  highest: 10000
ejection:
  most_ejected: 5
  branches: 20000
  reach: 20
  random_moves: 1000
  allowance: 100
  squeeze_rate: 0.6
absences:
  focus: 0.5
  temperature: 0.2
crossover:
  children: 10
  block_rate: 0.7
  reach: 20
  severity: 0.3
partitioning:
  share: 0.05
  pool: 3000
  columns: 1000
  nodes: 100
