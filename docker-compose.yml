# SUBSTREAM_API_KEY=a-long-secret docker compose up --scale worker=2

# One without a value is taken from your shell or from .env, and otherwise keeps its default.
x-settings: &settings
  SUBSTREAM_REDIS_URL: redis://redis:6379
  SUBSTREAM_API_KEY: ${SUBSTREAM_API_KEY:?choose a key}
  SUBSTREAM_THREADS:
  SUBSTREAM_LOG_LEVEL:
  SUBSTREAM_READ_KEY:
  SUBSTREAM_ALLOW_ANONYMOUS:
  SUBSTREAM_ALLOWED_HOSTS:
  SUBSTREAM_CORS_ORIGINS:
  SUBSTREAM_PATH_PREFIX:
  SUBSTREAM_MAX_UPLOAD_BYTES:
  SUBSTREAM_MAX_UNPACKED_BYTES:
  SUBSTREAM_MAX_LINE_BYTES:
  SUBSTREAM_MAX_ID_BYTES:
  SUBSTREAM_MAX_JSON_DEPTH:
  SUBSTREAM_MAX_EDGES:
  SUBSTREAM_MAX_TABLE_CELLS:
  SUBSTREAM_MAX_QUEUED_JOBS:
  SUBSTREAM_MAX_QUERIES:
  SUBSTREAM_MAX_QUERY_SECONDS:
  SUBSTREAM_KEPT_JOBS:
  SUBSTREAM_KEPT_RANKINGS:

services:
  api:
    build: .
    command: ["substream", "api", "--host", "0.0.0.0", "--port", "8000"]
    environment: *settings
    ports: ["8000:8000"]
    volumes: ["data:/data"]
    depends_on: [redis]
    stop_grace_period: 45s # requests get 30 seconds to finish
    restart: unless-stopped

  worker:
    build: .
    command: ["substream", "worker"]
    environment: *settings
    volumes: ["data:/data"]
    depends_on: [redis]
    healthcheck:
      disable: true # the image's check is for the API, whose /ready says if a worker is missing
    stop_grace_period: 45s
    restart: unless-stopped

  # It has no published port, and keeps nothing: jobs are on the volume.
  redis:
    image: redis:7
    command: ["redis-server", "--port", "6379", "--save", "", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped

volumes:
  data:
