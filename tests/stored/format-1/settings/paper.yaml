algorithm: paper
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
  size: 25
  overlap: 1
  operator: LNSB_M
  operator_rate: 1.0
  mix:
    EE_M: 0.5
    IEE_M: 0.5
  mix_rate: 1.0
pop2:
  size: 25
  overlap: 17
  operator: LNSB_M
  operator_rate: 1.0
  mix:
    RS_M+EE_M+IEE_M: 0.333333
    RS_M+EE_M: 0.333333
    RS_M+IEE_M: 0.333333
  mix_rate: 1.0
penalty:
  lateness: 100.0
  late_return: 1000.0
  violation: 100.0
ib_x:
  routes: 2
  neighbours: 3
  removed_share: 1.0
  candidates: 3
lnsb_m:
  min_removed: 12
  max_removed: 17
  min_discrepancies: 1
  max_discrepancies: 3
  determinism: 15.0
  max_delay_weight: 0.5
  route_affinity: 0.1
  focus: 0.5
  tree_nodes: 100
  nodes: 3000
ee_m:
  neighbours: 5
rss_m:
  trials: 20
rc_m:
  trials: 2
regret:
  neighbours: 3
