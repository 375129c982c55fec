# Put KILN_REDIS_PASSWORD, KILN_PASSWORD, KILN_PLANT and KILN_TIMEZONE in a file named .env beside this one.
# docs/operations.md has the steps.

x-settings: &settings
  KILN_REDIS_URL: redis://:${KILN_REDIS_PASSWORD:?letters and digits only}@redis:6379/0
  KILN_DATA_DIR: /data
  KILN_TIMEZONE: ${KILN_TIMEZONE:-UTC}
  KILN_LANGUAGE: ${KILN_LANGUAGE:-en}
  KILN_LEASE_SECONDS: ${KILN_LEASE_SECONDS:-}
  KILN_RETENTION_DAYS: ${KILN_RETENTION_DAYS:-}

# The scheduler plans the plant at night, and the web page on demand.
x-planning: &planning
  KILN_PLANT: &plant /plant${KILN_PLANT:-./plant}
  KILN_NIGHTLY_AT: ${KILN_NIGHTLY_AT:-02:00}
  KILN_HORIZON_DAYS: ${KILN_HORIZON_DAYS:-}
  KILN_SCHEDULE_DAYS: ${KILN_SCHEDULE_DAYS:-}
  KILN_NIGHTLY_MODE: ${KILN_NIGHTLY_MODE:-}
  KILN_NIGHTLY_OPTIONS: ${KILN_NIGHTLY_OPTIONS:-}
  KILN_BOOKS: ${KILN_BOOKS:-}
  KILN_MEASURED_YIELDS: ${KILN_MEASURED_YIELDS:-}
  KILN_ENOUGH_FIRED: ${KILN_ENOUGH_FIRED:-}

# The plant keeps its path under /plant, and so a workbook its suffix. A file that is mounted alone does not
# follow when it is saved anew: for a workbook, name its folder in KILN_PLANT_FOLDER.
x-volumes: &volumes
  - data:/data
  - type: bind
    source: ${KILN_PLANT_FOLDER:-${KILN_PLANT:-./plant}}
    target: /plant${KILN_PLANT_FOLDER:-${KILN_PLANT:-./plant}}
    read_only: true

x-listening: &listening
  KILN_HOST: 0.0.0.0
  KILN_USERNAME: ${KILN_USERNAME:-}
  KILN_PASSWORD: ${KILN_PASSWORD:?the password of the web page and Flower}
  KILN_WEB_PORT: ${KILN_WEB_PORT:-8000}
  KILN_FLOWER_PORT: ${KILN_FLOWER_PORT:-5555}

x-checks: &checks
  interval: 30s
  timeout: 15s
  start_period: 3m

x-kilnsolver: &kilnsolver
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    image: redis:7.4
    command: [redis-server, --appendonly, "yes", --save, "", --requirepass, "${KILN_REDIS_PASSWORD:?}"]
    environment:
      REDISCLI_AUTH: ${KILN_REDIS_PASSWORD:?}
    volumes:
      - redis:/data
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s

  # For more: docker compose up --detach --scale worker=3
  worker:
    <<: *kilnsolver
    command: [kilnsolver, worker]
    environment:
      <<: *settings
      KILN_PROCESSES: ${KILN_PROCESSES:-2}
    healthcheck:
      <<: *checks
      test: [CMD, kilnsolver, health, worker]

  scheduler:
    <<: *kilnsolver
    command: [kilnsolver, scheduler, *plant]
    environment:
      <<: [*settings, *planning]
      KILN_WEBHOOK_URL: ${KILN_WEBHOOK_URL:-}
    volumes: *volumes
    healthcheck:
      <<: *checks
      test: [CMD, kilnsolver, health, scheduler]

  web:
    <<: *kilnsolver
    command: [kilnsolver, web]
    environment:
      <<: [*settings, *planning, *listening]
      KILN_USER_HEADER: ${KILN_USER_HEADER:-}
      KILN_MAX_UPLOAD_MB: ${KILN_MAX_UPLOAD_MB:-}
    ports:
      - ${KILN_PUBLISH_ON:-127.0.0.1}:${KILN_WEB_PORT:-8000}:${KILN_WEB_PORT:-8000}
    volumes: *volumes
    healthcheck:
      <<: *checks
      test: [CMD, kilnsolver, health, web]

  flower:
    <<: *kilnsolver
    command: [kilnsolver, flower]
    environment:
      <<: [*settings, *listening]
    ports:
      - ${KILN_PUBLISH_ON:-127.0.0.1}:${KILN_FLOWER_PORT:-5555}:${KILN_FLOWER_PORT:-5555}
    healthcheck:
      <<: *checks
      test: [CMD, kilnsolver, health, flower]

volumes:
  redis:
  data:
