# echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > deploy/.env
# docker compose -f deploy/compose.yaml up -d
# docker compose -f deploy/compose.yaml exec api parsemine team create NAME
name: parsemine

x-parsemine: &parsemine
  build: {context: .., dockerfile: deploy/Dockerfile}
  init: true
  restart: unless-stopped
  environment: &environment
    PARSEMINE_DATABASE_URL: postgresql://parsemine@postgres/parsemine
    PARSEMINE_BROKER_URL: redis://redis:6379/0
    PGPASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in deploy/.env}
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    command: [postgres, -c, shared_buffers=1GB, -c, max_wal_size=4GB]
    shm_size: 1gb
    environment:
      POSTGRES_USER: parsemine
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in deploy/.env}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, localhost, -U, parsemine]
      interval: 2s
      retries: 60
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
  migrate:
    <<: *parsemine
    restart: "no"
    command: [db, upgrade]
    depends_on:
      postgres: {condition: service_healthy}
  api:
    <<: *parsemine
    command: [serve, --no-worker, --host, 0.0.0.0, --port, "8470"]
    ports: ["127.0.0.1:8470:8470"]
  worker:
    <<: *parsemine
    command: [worker]
    # Each worker keeps its work tables in a PostgreSQL of its own, so `--scale worker=N` adds capacity.
    environment:
      <<: *environment
      PARSEMINE_WORK_DATABASE_URL: embedded
  scheduler:
    <<: *parsemine
    command: [scheduler]

volumes:
  database:
