# echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" >> .env
# docker compose up --build --detach
# docker compose logs --follow web
#
# docs/deployment.md has the rest.

x-reltrack: &reltrack
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes:
    - data:/data # Holds the secret key, which the first process generates for all.
  environment:
    DATABASE_URL: postgres://reltrack:${POSTGRES_PASSWORD:?put a random one in .env, as docs/deployment.md shows}@postgres:5432/reltrack
    REDIS_URL: redis://redis:6379/0
    RELTRACK_URL: ${RELTRACK_URL:-}
    RELTRACK_ALLOWED_HOSTS: ${RELTRACK_ALLOWED_HOSTS:-}
    RELTRACK_PROXY_COUNT: ${RELTRACK_PROXY_COUNT:-}
    RELTRACK_SECRET_KEY: ${RELTRACK_SECRET_KEY:-}
    RELTRACK_API_RATE_LIMIT: ${RELTRACK_API_RATE_LIMIT:-}
    RELTRACK_SMTP_URL: ${RELTRACK_SMTP_URL:-}
    RELTRACK_MAIL_FROM: ${RELTRACK_MAIL_FROM:-}
    RELTRACK_WEBHOOK_HOSTS: ${RELTRACK_WEBHOOK_HOSTS:-}
    RELTRACK_OIDC_ISSUER: ${RELTRACK_OIDC_ISSUER:-}
    RELTRACK_OIDC_CLIENT_ID: ${RELTRACK_OIDC_CLIENT_ID:-}
    RELTRACK_OIDC_CLIENT_SECRET: ${RELTRACK_OIDC_CLIENT_SECRET:-}
    RELTRACK_OIDC_NAME: ${RELTRACK_OIDC_NAME:-}
    RELTRACK_OIDC_INVITED_ONLY: ${RELTRACK_OIDC_INVITED_ONLY:-false}
    RELTRACK_TIME_ZONE: ${RELTRACK_TIME_ZONE:-UTC}
    RELTRACK_LOG_LEVEL: ${RELTRACK_LOG_LEVEL:-WARNING}
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-worker-health: &worker-health
  test: ["CMD-SHELL", "celery -A reltrack inspect ping --timeout 10 --destination celery@$$(hostname)"]
  interval: 30s
  timeout: 25s
  start_period: 60s

services:
  migrate:
    <<: *reltrack
    command: reltrack migrate --no-input
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *reltrack
    # Each process may open 17 of the 100 connections that PostgreSQL allows.
    command: reltrack serve --host 0.0.0.0 --port 8000 --processes ${WEB_PROCESSES:-3}
    ports:
      - ${WEB_PORT:-127.0.0.1:8000}:8000
    healthcheck:
      test: ["CMD", "python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
      interval: 10s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *reltrack
    command: celery -A reltrack worker --queues assessments --concurrency 4 --loglevel ${RELTRACK_LOG_LEVEL:-WARNING}
    healthcheck: *worker-health

  # Apart from the first, so that slow work never takes the slots that assessments need.
  batch-worker:
    <<: *reltrack
    command: celery -A reltrack worker --queues imports,analyses --concurrency 3 --max-memory-per-child 500000 --loglevel ${RELTRACK_LOG_LEVEL:-WARNING}
    healthcheck: *worker-health

  beat:
    <<: *reltrack
    command: celery -A reltrack beat --loglevel ${RELTRACK_LOG_LEVEL:-WARNING}

  postgres:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: reltrack
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put a random one in .env, as docs/deployment.md shows}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which stays closed while the image sets up a new database.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "reltrack"]
      interval: 5s
      start_period: 60s

  # It needs no volume: what is owed is recorded in PostgreSQL, and lost messages are sent again.
  redis:
    image: redis:7
    command: ["redis-server", "--save", ""]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  data:
  postgres:
