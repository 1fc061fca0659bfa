FROM python:3.11-slim

RUN useradd --create-home --uid 1000 substream && install -d -o substream /data
COPY . /src
RUN pip install --no-cache-dir -c /src/constraints.txt /src

USER substream
# Compiled kernels go on the volume, so that containers share them and a restart is quick.
ENV SUBSTREAM_DATA_DIR=/data NUMBA_CACHE_DIR=/data/kernels
VOLUME /data
EXPOSE 8000

HEALTHCHECK --interval=10s --timeout=5s --start-period=180s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health', timeout=4)"]
# Run it with --stop-timeout 45: requests get 30 seconds to finish, and Docker's default is 10.
CMD ["substream", "serve", "--host", "0.0.0.0", "--port", "8000"]
