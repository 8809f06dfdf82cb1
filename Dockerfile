FROM python:3.12-slim

ENV FISHTALLY_HOME=/data PYTHONUNBUFFERED=1

WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY estimators estimators
COPY surveys surveys
COPY templates templates
COPY static static
COPY docs docs
RUN python -m pip install --no-cache-dir --only-binary=:all: --constraint constraints.txt .

RUN useradd --uid 10001 fishtally && install -d -o fishtally -m 700 /data
USER 10001
WORKDIR /data
VOLUME /data

EXPOSE 8000
HEALTHCHECK --interval=10s --start-period=60s CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=5)"]
CMD ["fishtally", "serve", "--host", "0.0.0.0", "--port", "8000", "--workers", "2", "--no-browser"]
