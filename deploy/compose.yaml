# Two of each role on one host. docs/deployment.md says what .env and tls/ must hold.
name: cebur

x-environment: &environment
  DATABASE_URL: postgresql://cebur:${POSTGRES_PASSWORD:?}@postgres/cebur
  REDIS_URL: redis://:${REDIS_PASSWORD:?}@redis:6379/0
  # They are on this host's own private network.
  CEBUR_PLAIN_HOSTS: postgres,redis,${CEBUR_PLAIN_HOSTS:-}
  CEBUR_URL: ${CEBUR_URL:?}
  CEBUR_SECRET_KEY: ${CEBUR_SECRET_KEY:?}
  CEBUR_SIGNING_KEY: ${CEBUR_SIGNING_KEY:?}
  CEBUR_TRUSTED_PROXIES: 172.29.77.0/24

x-cebur: &cebur
  image: cebur
  pull_policy: never
  env_file: .env
  environment: *environment
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-role: &role
  <<: *cebur
  restart: unless-stopped
  stop_grace_period: 30s
  deploy: {replicas: 2}
  depends_on:
    prepare: {condition: service_completed_successfully}
    redis: {condition: service_started}

services:
  postgres:
    image: postgres:15-bookworm
    # A failed statement could hold a sealed bid.
    command: [postgres, --max_connections=250, --jit=off, --log_min_error_statement=panic, --log_error_verbosity=terse]
    environment: {POSTGRES_USER: cebur, POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?}"}
    volumes: ["database:/var/lib/postgresql/data"]
    shm_size: 256m
    restart: unless-stopped
    healthcheck: {test: [CMD, pg_isready, --host=127.0.0.1, --username=cebur], interval: 2s, retries: 60}

  redis:
    image: redis:7-bookworm
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?}"]
    restart: unless-stopped

  prepare:
    <<: *cebur
    build: {context: .., dockerfile: deploy/Dockerfile}
    pull_policy: build
    command: [prepare]
    depends_on:
      postgres: {condition: service_healthy}

  web: {<<: *role, command: [web, --host, 0.0.0.0]}
  worker: {<<: *role, command: [worker]}
  beat: {<<: *role, command: [beat]}
  runner: {<<: *role, command: [runner]}
  broker: {<<: *role, command: [broker]}

  fix:
    <<: *role
    command: [fix, --host, 0.0.0.0]
    environment:
      <<: *environment
      CEBUR_FIX_TLS_CERT: /etc/cebur/tls/certificate.pem
      CEBUR_FIX_TLS_KEY: /etc/cebur/tls/key.pem
    volumes: ["./tls:/etc/cebur/tls:ro"]
    ports: ["9878-9879:9878"]

  nginx:
    image: nginx:1.28
    volumes:
      - ./nginx/cebur.conf:/etc/nginx/conf.d/default.conf:ro
      - ./nginx/upstream.compose.conf:/etc/nginx/conf.d/upstream.conf:ro
      - ./tls:/etc/cebur/tls:ro
    ports: ["80:80", "443:443"]
    restart: unless-stopped
    depends_on: [web]

networks:
  default:
    ipam: {config: [{subnet: 172.29.77.0/24}]}

volumes:
  database:
