# Machines that you reach by ssh. Fill in the capitals, then, in the checkout: ray up cluster/ssh.yaml
cluster_name: islands
auth_mode: token

provider:
  type: local
  head_ip: HEAD_IP
  worker_ips: [WORKER_IPS]

auth:
  ssh_user: USER
  ssh_private_key: KEY_FILE # Ray copies it to the head, which sets up the workers with it

file_mounts:
  ~/islands-node/islands: islands
  ~/islands-node/cluster: cluster
  ~/islands-node/scripts: scripts
  ~/islands-node/pyproject.toml: pyproject.toml
  ~/islands-node/README.md: README.md
rsync_exclude: ["**/__pycache__"]

setup_commands:
  - ~/islands-node/cluster/set-up-node

# Without TPU: 0, Ray may ask a cloud's metadata service. Without the URL, it sends one report.
# Version 2 of its autoscaler loses track of such a head, and leaves a worker out.
head_start_ray_commands:
  - ray stop
  - >-
    RAY_enable_autoscaler_v2=0 RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled
    timeout 120 ray start --head --port=6379 --dashboard-host=127.0.0.1 --resources='{"TPU": 0}'
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ray stop
  - RAY_USAGE_STATS_ENABLED=0 timeout 120 ray start --address=$RAY_HEAD_IP:6379 --resources='{"TPU":0}'
