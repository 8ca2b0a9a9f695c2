# Settings come from .env: see docs/deploy.md.
name: jumpseat

x-jumpseat: &jumpseat
  build: .
  env_file: .env
  # These win over .env, which may also serve a Jumpseat outside a container.
  environment:
    HOST: 0.0.0.0
    PORT: "3000"
    JUMPSEAT_DATA_DIR: /data
    REDIS_URL: redis://:${REDIS_PASSWORD:?Put the output of openssl rand -hex 32 in .env}@redis:6379
    JUMPSEAT_SECRET_KEY: ${JUMPSEAT_SECRET_KEY:?Put the output of openssl rand -hex 32 in .env}
  # volumes: ["./jumpseat.yml:/etc/jumpseat/jumpseat.yml:ro"]
  depends_on:
    redis:
      condition: service_healthy
  restart: unless-stopped
  # Keep it at least 10 s above limits.drainSeconds.
  stop_grace_period: 45s
  read_only: true
  tmpfs: ["/tmp"]
  cap_drop: [ALL]

services:
  gateway:
    <<: *jumpseat
    command: [gateway]
    ports: ["127.0.0.1:3000:3000"]
    security_opt: ["no-new-privileges:true"]

  worker:
    <<: *jumpseat
    command: [worker]
    # The last three let bubblewrap make the sandbox: see docs/sandbox.md.
    security_opt: ["no-new-privileges:true", seccomp=unconfined, apparmor=unconfined, systempaths=unconfined]
    deploy:
      replicas: 2
      resources:
        limits:
          memory: 4g
          pids: 4096

  redis:
    image: redis:7-alpine
    command: >-
      redis-server --requirepass ${REDIS_PASSWORD}
      --appendonly yes --appendfsync always --maxmemory-policy noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      start_period: 60s
    volumes: ["redis:/data"]
    restart: unless-stopped

volumes:
  redis:
