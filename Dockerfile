FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/kilnsolver \
    && /opt/kilnsolver/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
# For `kilnsolver up`. The compose file runs a server of its own.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends redis-server \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/kilnsolver /opt/kilnsolver
RUN useradd --create-home --uid 1000 kiln && install --directory --owner kiln /data
USER kiln
WORKDIR /home/kiln
ENV PATH=/opt/kilnsolver/bin:$PATH KILN_DATA_DIR=/data
# Compiles the search into the image, so that a new worker starts in seconds.
RUN python -c "from workers.worker import PRELOADED, warm_up; list(map(warm_up, PRELOADED))"
CMD ["kilnsolver", "up"]
