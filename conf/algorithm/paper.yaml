# @package _global_
# Berger and Barkaoui, section 3.1. Overlaps and mixes are in dataset/; R1's serve any other input.
# A value marked * is not in the paper: docs/paper.md gives the reason for it.
defaults:
  - _self_
  - /dataset: R1

algorithm: paper

pop1:
  size: 25
  operator_rate: 1.0
  mix_rate: 1.0
pop2:
  size: 25
  operator_rate: 1.0
  mix_rate: 1.0

penalty:
  lateness: 100          # α_j
  late_return: 1000      # α_0
  violation: 100         # β

ib_x:
  routes: 2              # k
  neighbours: 3          # * routes of the second parent that offer customers
  removed_share: 1.0     # * at most this share of a route is removed first
  candidates: 3          # * I1 draws the next customer from this many

lnsb_m:
  min_removed: 12
  max_removed: 17
  min_discrepancies: 1   # d
  max_discrepancies: 3
  determinism: 15        # D
  max_delay_weight: 0.5  # * I1's α_2 is drawn up to this
  route_affinity: 0.1    # * another route is further off by up to this share of the longest arc
  focus: 0.5             # * how often removal starts at a late customer
  tree_nodes: 100        # * nodes of one tree
  nodes: 3000            # * tree nodes spent on one offspring

ee_m:
  neighbours: 5          # * routes that count as a route's neighbours

rss_m:
  trials: 20             # I

rc_m:
  trials: 2              # I

regret:
  neighbours: 3          # * routes in RN(i)
