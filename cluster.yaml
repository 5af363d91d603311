# Reserved for the Ray cluster launcher: a head and the paper's 18 workers. It names no provider,
# so `ray up` cannot use it yet.
cluster_name: phga-ray
max_workers: 18
