# Machines that you already own, reached over SSH; docs/clusters.md has the whole path.
# Fill in the addresses and the login, then run `ray up cluster-local.yaml` in this folder.
# Each machine needs rsync and the same Python, 3.11 to 3.13, with venv.
cluster_name: phga-ray-local
auth_mode: token

provider:
  type: local
  head_ip: 192.0.2.1
  worker_ips: [192.0.2.2, 192.0.2.3]

auth:
  ssh_user: me
  ssh_private_key: ~/.ssh/id_ed25519  # copied to the head, which sets up the others

# From here on, cluster.yaml is the same.
file_mounts:  # The package alone, and nothing that lies beside it.
  ~/phga-ray/phga_ray: phga_ray
  ~/phga-ray/hydra_plugins: hydra_plugins
  ~/phga-ray/conf: conf
  ~/phga-ray/examples/Monaco.xlsx: examples/Monaco.xlsx
  ~/phga-ray/examples/Wholesaler.xlsx: examples/Wholesaler.xlsx
  ~/phga-ray/scripts/setup: scripts/setup
  ~/phga-ray/scripts/setup-node: scripts/setup-node
  ~/phga-ray/pyproject.toml: pyproject.toml
  ~/phga-ray/README.md: README.md
  ~/phga-ray/LICENSE: LICENSE
rsync_exclude: [__pycache__]
setup_commands:
  - ~/phga-ray/scripts/setup-node
head_start_ray_commands:
  - ray stop
  # Autoscaler v2 loses sight of a `local` head, and then starts no more workers.
  - ulimit -n "$(ulimit -Hn)"; RAY_enable_autoscaler_v2=0 ray start --head --port=6379 --autoscaling-config=~/ray_bootstrap_config.yaml --include-dashboard=false --disable-usage-stats
worker_start_ray_commands:
  - ray stop
  - ulimit -n "$(ulimit -Hn)"; ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
