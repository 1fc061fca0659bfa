# SUBSTREAM_API_KEY=a-long-secret docker compose up --scale worker=2
services:
  api:
    build: .
    command: ["substream", "api", "--host", "0.0.0.0", "--port", "8000"]
    environment:
      SUBSTREAM_REDIS_URL: redis://redis:6379
      SUBSTREAM_API_KEY: ${SUBSTREAM_API_KEY:?choose a key}
      SUBSTREAM_READ_KEY: ${SUBSTREAM_READ_KEY:-}
    ports: ["8000:8000"]
    volumes: ["data:/data"]
    depends_on: [redis]
    stop_grace_period: 40s
    restart: unless-stopped

  worker:
    build: .
    command: ["substream", "worker"]
    environment:
      SUBSTREAM_REDIS_URL: redis://redis:6379
    volumes: ["data:/data"]
    depends_on: [redis]
    healthcheck:
      disable: true # the image's check is for the API, whose /ready says if a worker is missing
    stop_grace_period: 15s
    restart: unless-stopped

  # It has no published port, and keeps nothing: jobs are on the volume.
  redis:
    image: redis:7
    command: ["redis-server", "--port", "6379", "--save", "", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped

volumes:
  data:
