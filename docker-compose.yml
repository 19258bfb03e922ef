# Put QALIBRATE_DOMAIN and POSTGRES_PASSWORD in a file named .env, then: docker compose up --detach --build
# `docker compose logs web` shows the one-time link that creates the admin account.

x-qalibrate: &qalibrate
  build: .
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  depends_on:
    database: {condition: service_healthy}
  volumes:
    - data:/data
    - backups:/backups
  environment:
    QALIBRATE_DATABASE_URL: postgresql://qalibrate@database/qalibrate
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    QALIBRATE_PUBLIC_URL: https://${QALIBRATE_DOMAIN:?name the site's domain}
    QALIBRATE_TRUSTED_PROXIES: "*" # only the proxy can reach these containers
    QALIBRATE_BACKUP_DIR: /backups
    QALIBRATE_LEDGER_FILE: /backups/removals.jsonl
    QALIBRATE_LOG_LEVEL: info
    QALIBRATE_METRICS_TOKEN: ${QALIBRATE_METRICS_TOKEN:-}
    QALIBRATE_RECAPTCHA_SECRET: ${QALIBRATE_RECAPTCHA_SECRET:-}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: qalibrate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, qalibrate]
      interval: 5s
      retries: 12

  web:
    <<: *qalibrate
    command: [qalibrate, serve, --host, 0.0.0.0, --no-worker, --no-demo]
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 5s
      start_period: 60s

  worker:
    <<: *qalibrate
    command: [qalibrate, worker]
    cpu_shares: 64 # participants' pages come first
    healthcheck:
      test: [CMD, qalibrate, study, list]
      interval: 60s
      timeout: 30s
      start_period: 60s

  proxy:
    image: caddy:2
    restart: unless-stopped
    depends_on:
      web: {condition: service_healthy}
    ports: ["80:80", "443:443"]
    environment:
      QALIBRATE_DOMAIN: ${QALIBRATE_DOMAIN:?name the site's domain}
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "443"]
      interval: 30s

volumes:
  database:
  data:
  backups:
  certificates:
