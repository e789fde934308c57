# A production installation. docs/install.md has the steps; .env.example has the settings.
name: laplan

x-laplan: &laplan
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment: &environment
    # This role owns no table, so it cannot drop the triggers that guard the record.
    DATABASE_URL: postgres://laplan_app:${POSTGRES_APP_PASSWORD:-$POSTGRES_PASSWORD}@postgres/laplan
    POSTGRES_PASSWORD: "" # The owner's, which .env would hand on.
    CELERY_BROKER_URL: redis://redis:6379/0
    LAPLAN_DATA: /data
    LAPLAN_URL: ${LAPLAN_URL:?Set it in .env}
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-2}
  volumes:
    - data:/data
    - backups:/backups
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_started

services:
  migrate:
    <<: *laplan
    command: laplan migrate --no-input
    restart: "no"
    environment:
      <<: *environment
      DATABASE_URL: postgres://laplan:${POSTGRES_PASSWORD:?Set it in .env}@postgres/laplan
      LAPLAN_DATABASE_ROLE: laplan_app
      LAPLAN_DATABASE_ROLE_PASSWORD: ${POSTGRES_APP_PASSWORD:-$POSTGRES_PASSWORD}
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *laplan
    command: gunicorn laplan.wsgi --threads 4 --timeout 120 --no-control-socket
    ports:
      - 127.0.0.1:8000:8000 # For the proxy that ends TLS.
    healthcheck:
      test: python -c "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/health/ready')"
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *laplan
    command: celery -A laplan worker --concurrency 2 --without-mingle --without-gossip
    stop_grace_period: 1m
    healthcheck:
      test: celery -A laplan inspect ping --timeout 10 --destination "celery@$$(hostname)"
      interval: 1m
      timeout: 30s
      start_period: 30s

  beat:
    <<: *laplan
    command: celery -A laplan beat
    healthcheck:
      test: find "$${TMPDIR:-/tmp}/laplan-beat" -mmin -3 | grep -q .
      interval: 1m
      start_period: 1m

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: laplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username laplan
      interval: 5s
      start_period: 30s

  redis:
    image: redis:7-bookworm
    # Nothing is kept: all that is owed stands in the database.
    command: redis-server --save "" --appendonly no
    restart: unless-stopped
    healthcheck:
      test: redis-cli ping
      interval: 15s

volumes:
  data:
  backups:
  database:
