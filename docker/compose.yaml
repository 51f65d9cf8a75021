# An origin, seven proxies in a 1-2-4 tree, and a load generator. docker/demo builds the two images,
# generates the secrets in the folder that DEMO_STATE names, and picks the proxies' DEMO_PORT.

x-service: &service
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Docker answers for the containers' names. The name of a stopped one is asked of nobody else.
  dns: 127.0.0.1
  dns_search: .

x-state: &state "${DEMO_STATE:?start the cluster with docker/demo}:/demo:ro,z"

x-proxy: &proxy
  <<: *service
  image: structcache
  entrypoint: [structcache, serve, --config, /demo/cluster.json, --node]
  volumes: [*state]
  # Longer than limits.drain_timeout.
  stop_grace_period: 25s

# Docker picks the host's ports.
x-edge: &edge
  <<: *proxy
  ports: ["127.0.0.1::${DEMO_PORT}"]

x-workload: &workload
  <<: *service
  image: structcache-workload
  user: nobody
  working_dir: /workload

services:
  origin:
    <<: *workload
    command: [sh, -c, "python3 site_content.py /tmp/site && exec nginx -c /workload/nginx.conf"]
    tmpfs: [/tmp]

  core: {<<: *proxy, command: [core]}
  west: {<<: *proxy, command: [west]}
  east: {<<: *proxy, command: [east]}
  # Its port is the same on the host, so that the links in its dashboard work there.
  edge1:
    <<: *proxy
    command: [edge1]
    ports: ["127.0.0.1:${DEMO_PORT}:${DEMO_PORT}", "127.0.0.1::3129"]
  # `docker/demo --check` gives it a disk tier.
  edge2:
    <<: *edge
    command: [edge2, --set, "cache.dir=${DEMO_DISK:-}", --set, cache.disk_size=32MiB]
    volumes: [*state, /var/cache/structcache]
  edge3: {<<: *edge, command: [edge3]}
  edge4: {<<: *edge, command: [edge4]}

  # Waits for docker/demo to run load.py in it.
  load:
    <<: *workload
    command: [sleep, infinity]
    stop_signal: SIGKILL
    environment: [DEMO_PORT]
    volumes: [*state]
