FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/qalibrate && /opt/qalibrate/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home --home-dir /nonexistent qalibrate \
    && install -d -m 700 -o qalibrate /data /backups
COPY --from=build /opt/qalibrate /opt/qalibrate
# This user has no home and cannot change the install, so compiled code, fonts and the manual are cached in /data.
ENV PATH=/opt/qalibrate/bin:$PATH \
    QALIBRATE_DATA_DIR=/data
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["qalibrate", "serve", "--host", "0.0.0.0"]
