# @package _global_
# The six instances of the paper's Table 2, three times each: phga +experiment=table2
defaults:
  - override /algorithm: paper

instances: [R108, R110, RC105, RC106, R210, R211]
time_limit: 120

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      seed: 1,2,3
