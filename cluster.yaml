# A head and up to 18 worker machines on AWS; docs/clusters.md has the whole path.
# Run `ray up cluster.yaml` in this folder. It has been validated, but not run on a cloud.
cluster_name: phga-ray
max_workers: 18
upscaling_speed: 18      # all that are asked for, at once
idle_timeout_minutes: 5
auth_mode: token

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: false  # a released node is terminated, so that its disk costs nothing
  # Ray's own security group opens SSH to the outside, and all else only within the cluster.

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 0}  # its cores are for the Master and the command
    node_config:
      InstanceType: c7a.xlarge
      # Ubuntu 24.04 in us-west-2; docs/clusters.md says how to find another region's, or a newer.
      # Not resolve:ssm:…, since the head launches the workers and its role may not read SSM.
      ImageId: &image ami-0cf2b4e024cdb6960
      BlockDeviceMappings: &disk
        - {DeviceName: /dev/sda1, Ebs: {VolumeSize: 20}}
  worker:
    min_workers: 0
    max_workers: 18
    resources: {CPU: 2}
    node_config:
      InstanceType: c7a.large
      ImageId: *image
      BlockDeviceMappings: *disk

initialization_commands:
  - cloud-init status --wait || true
  # A new machine installs its own updates, and holds the lock meanwhile.
  - sudo apt-get update -qq && sudo apt-get install -y -qq -o DPkg::Lock::Timeout=600 python3-venv
head_setup_commands:
  - ~/phga-ray/.venv/bin/pip install --quiet boto3  # for the autoscaler

# From here on, cluster-local.yaml is the same.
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
