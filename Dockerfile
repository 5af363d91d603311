# The server, with all that it needs compiled. docs/deploying.md explains it.
FROM python:3.12-slim

# x86-64-v3 is what nearly all servers since 2015 can run, whichever machine builds the image.
ENV PHGA_CACHE_DIR=/opt/phga/cache PHGA_CPU_CLASS=x86-64-v3

WORKDIR /opt/phga/source
COPY pyproject.toml README.md LICENSE ./
COPY conf conf
COPY examples examples
COPY hydra_plugins hydra_plugins
COPY phga_ray phga_ray
RUN pip install --no-cache-dir ".[server]"
RUN phga compile && chmod -R a+rX /opt/phga/cache
RUN mkdir -p /data && chown 10001 /data

USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 3000
HEALTHCHECK CMD python -c "import urllib.request as r; r.urlopen('http://127.0.0.1:3000/health')"
# It refuses to start without PHGA_TOKEN.
ENTRYPOINT ["phga", "serve", "host=0.0.0.0", "folder=/data/plans"]
