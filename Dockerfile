FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/laplan
COPY requirements.txt /source/
RUN /opt/laplan/bin/pip install --no-cache-dir -r /source/requirements.txt
COPY pyproject.toml README.md /source/
COPY laplan /source/laplan
COPY stations /source/stations
COPY static /source/static
COPY templates /source/templates
RUN /opt/laplan/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim-bookworm
# The client is for backup and restore, and must be the version that docker-compose.yml runs.
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 postgresql-client-15 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 laplan \
    && install -d -o laplan -g laplan -m 700 /data /backups
COPY --from=build /opt/laplan /opt/laplan
ENV PATH=/opt/laplan/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    LAPLAN_DATA=/data \
    GUNICORN_CMD_ARGS="--bind 0.0.0.0:8000"
USER laplan
WORKDIR /home/laplan
EXPOSE 8000
CMD ["gunicorn", "laplan.wsgi", "--threads", "4", "--timeout", "120", "--no-control-socket"]
