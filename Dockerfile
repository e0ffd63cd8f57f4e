FROM python:3.11-slim AS build
RUN python -m venv /opt/reltrack
WORKDIR /source
COPY . .
RUN /opt/reltrack/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/reltrack /opt/reltrack
RUN useradd --uid 10001 --create-home reltrack && install -d -o reltrack -g reltrack -m 700 /data
ENV PATH=/opt/reltrack/bin:$PATH
ENV RELTRACK_DATA_DIR=/data
ENV PYTHONUNBUFFERED=1
# Processes and threads already share out the cores.
ENV OPENBLAS_NUM_THREADS=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["reltrack", "serve", "--host", "0.0.0.0", "--port", "8000"]
