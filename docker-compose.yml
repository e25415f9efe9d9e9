# Put two secrets in .env, and choose how many workers to run:
#   printf 'TOCSIN_API_KEY=%s\nPOSTGRES_PASSWORD=%s\n' $(openssl rand -hex 32) $(openssl rand -hex 32) > .env
#   docker compose up --build --scale worker=2

x-tocsin: &tocsin
  build: .
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgres://tocsin:${POSTGRES_PASSWORD}@postgres:5432/tocsin
    REDIS_URL: redis://redis:6379
    TOCSIN_API_KEY: ${TOCSIN_API_KEY:?Set it in .env to a long random secret}
    TOCSIN_WEBHOOK_ALLOW: ${TOCSIN_WEBHOOK_ALLOW:-}
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  api:
    <<: *tocsin
    command: [serve, --role, api]
    ports: ['3000:3000']

  worker:
    <<: *tocsin
    command: [serve, --role, worker]

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: tocsin
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env to random letters and digits}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      # Over TCP, because the server that sets up a new database answers on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tocsin]
      interval: 2s
      retries: 30

  redis:
    image: redis:8
    restart: unless-stopped
    # Jobs of events are nowhere else until a worker has stored them.
    command: [redis-server, --appendonly, 'yes', --maxmemory-policy, noeviction]
    volumes: ['redis:/data']
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

volumes:
  postgres:
  redis:
