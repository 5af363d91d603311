defaults:
  - _self_
  - algorithm: modern

instance: null         # a file, or a benchmark's name; the built-in instance if null
dataset: null          # a benchmark set, or a folder of files
capacity: null         # supplies or overrides the file's
vehicles: null         # the most routes allowed; supplies or overrides the file's
objective: fleet       # the fewest vehicles, then the least distance; or distance alone

time_limit: null       # seconds of search per instance; the algorithm's default if null
max_generations: null  # given alone, no clock applies and the run is reproducible
seed: 1

backend: ray           # the library's default is threads
workers: null          # the CPUs available if null
oversubscribe: false   # allow more workers than CPUs

data_dir: null         # $PHGA_DATA_DIR if null, else the user's cache folder
output_dir: null       # a dated folder under outputs/ if null
