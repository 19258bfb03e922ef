FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/qalibrate && /opt/qalibrate/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home qalibrate && install -d -o qalibrate /data /backups
COPY --from=build /opt/qalibrate /opt/qalibrate
# The compiled samplers and the font list are cached where this user can write.
ENV PATH=/opt/qalibrate/bin:$PATH \
    QALIBRATE_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/data/cache/numba \
    MPLCONFIGDIR=/data/cache/matplotlib
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["qalibrate", "serve", "--host", "0.0.0.0"]
