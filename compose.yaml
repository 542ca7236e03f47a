# A small cluster on one machine. docs/service/cluster.md says how to run it.
name: sumprod

x-instance: &instance
  build: .
  restart: unless-stopped
  # Requests under way get 10 seconds, and then running jobs go back to the queue.
  stop_grace_period: 30s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # The image's own health check asks /health/ready.
  depends_on:
    postgres:
      condition: service_healthy

x-settings: &settings
  SUMPROD_DATABASE_URL: postgres://sumprod:${POSTGRES_PASSWORD:?set it to letters and digits, as it goes into a URL}@postgres:5432/sumprod
  SUMPROD_API_KEYS: ${SUMPROD_API_KEYS:?set it to admin:SECRET, with a long random secret}
  SUMPROD_WORKERS: ${SUMPROD_WORKERS:-}
  SUMPROD_LIMITS: ${SUMPROD_LIMITS:-}

services:
  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: sumprod
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to letters and digits, as it goes into a URL}
    volumes:
      - database:/var/lib/postgresql/data
    networks: [inside]
    healthcheck:
      # Over TCP, because the server that sets up an empty volume answers on the socket file too.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, sumprod]
      interval: 5s
      timeout: 5s
      start_period: 60s

  api:
    <<: *instance
    environment:
      <<: *settings
      SUMPROD_ROLE: api
    ports:
      - ${SUMPROD_PUBLISH:-127.0.0.1:8080}:8080
    networks: [inside, outside]

  worker:
    <<: *instance
    environment:
      <<: *settings
      SUMPROD_ROLE: worker
    deploy:
      replicas: 2
    networks: [inside]

networks:
  inside:
    internal: true
  outside:

volumes:
  database:
