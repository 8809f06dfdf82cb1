# docs/operators/deployment.md says what goes in .env, and how to start this.
name: fishtally

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: fishtally
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Put a POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the first start runs a passing server on the socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "fishtally"]
      interval: 5s
      retries: 20

  app:
    build: .
    restart: unless-stopped
    depends_on:
      database:
        condition: service_healthy
    environment:
      DATABASE_URL: postgresql://fishtally@database/fishtally
      # Apart from the URL, so that the password may hold any character.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Put a POSTGRES_PASSWORD in .env}
      FISHTALLY_URL: ${DOMAIN:+https://${DOMAIN}}
      FISHTALLY_BEHIND_PROXY: ${DOMAIN:+1}
      FISHTALLY_ALLOWED_HOSTS: localhost
      FISHTALLY_TIME_ZONE: ${FISHTALLY_TIME_ZONE:-UTC}
      FISHTALLY_EMAIL_URL: ${FISHTALLY_EMAIL_URL:-}
      FISHTALLY_EMAIL_FROM: ${FISHTALLY_EMAIL_FROM:-}
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - data:/data

  proxy:
    profiles: [https]
    image: caddy:2
    restart: unless-stopped
    depends_on:
      app:
        condition: service_healthy
    command: ["caddy", "reverse-proxy", "--from", "${DOMAIN:-localhost}", "--to", "app:8000"]
    ports:
      - "80:80"
      - "443:443"
    volumes:
      - certificates:/data

volumes:
  certificates:
  data:
  database:
