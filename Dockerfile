FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/kilnsolver \
    && /opt/kilnsolver/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/kilnsolver /opt/kilnsolver
RUN useradd --create-home --uid 1000 kiln && install --directory --owner kiln /data
USER kiln
WORKDIR /home/kiln
ENV PATH=/opt/kilnsolver/bin:$PATH KILN_DATA_DIR=/data
# Compiles the search into the image, so that a new worker starts in seconds.
RUN kilnsolver example example && kilnsolver plan example --local --generations 2 && rm -r example plans
CMD ["kilnsolver", "up"]
