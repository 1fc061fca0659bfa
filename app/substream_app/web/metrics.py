"""Prometheus metrics. Requests are summed over the API's processes; the rest is read from the data folder."""

import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest, multiprocess
from prometheus_client.core import GaugeMetricFamily, Metric, SummaryMetricFamily
from prometheus_client.registry import Collector

from substream_app.store.catalog import Catalog

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
_METHODS = ("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS")
_BUCKETS = (0.0005, 0.001, 0.0025, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 60)

_REQUESTS = Counter("substream_requests", "Requests answered", ["method", "route", "status"], registry=None)
_SECONDS = Histogram(
    "substream_request_seconds", "Time to answer", ["method", "route"], registry=None, buckets=_BUCKETS
)
RUNNING_QUERIES = Gauge(
    "substream_running_queries", "Queries under way", registry=None, multiprocess_mode="livesum"
)


def count_request(method: str, route: str, status: int, seconds: float) -> None:
    requests, times = _series(method if method in _METHODS else "OTHER", route, status)
    requests.inc()
    times.observe(seconds)


@cache
def _series(method: str, route: str, status: int) -> tuple[Any, Any]:
    return _REQUESTS.labels(method, route, status), _SECONDS.labels(method, route)


def exposition(catalog: Catalog) -> bytes:
    registry = CollectorRegistry()
    if SHARED_FOLDER in os.environ:
        _forget_dead_processes(Path(os.environ[SHARED_FOLDER]))
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        for metric in (_REQUESTS, _SECONDS, RUNNING_QUERIES):
            registry.register(metric)
    registry.register(_FromDisk(catalog))
    return generate_latest(registry)


def _forget_dead_processes(shared: Path) -> None:
    """Or the queries that a killed process was running would count for ever."""
    for path in shared.glob("gauge_livesum_*.db"):
        try:
            os.kill(int(path.stem.rpartition("_")[2]), 0)
        except ProcessLookupError:
            path.unlink(missing_ok=True)


class _FromDisk(Collector):
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog

    def collect(self) -> Iterator[Metric]:
        folder, jobs = self._catalog.folder, self._catalog.jobs
        statuses = [job.status for job in jobs.all_open(with_progress=True)]
        depth = GaugeMetricFamily("substream_open_jobs", "Jobs that have not ended", labels=["status"])
        for status in ("queued", "running"):
            depth.add_metric([status], statuses.count(status))
        yield depth
        times = SummaryMetricFamily(
            "substream_job_seconds", "Running time of ended jobs", labels=["kind", "status"]
        )
        for labels, (count, seconds) in jobs.totals().items():
            times.add_metric(labels.split(), int(count), seconds)
        yield times
        used = 0
        for home, _, files in os.walk(folder.graphs):  # which passes over a folder that has just gone
            with suppress(OSError):
                used += sum(Path(home, file).stat().st_size for file in files if file.endswith(".arrays"))
        yield GaugeMetricFamily("substream_graphs", "Stored graphs", len(self._catalog.describe_all()))
        yield GaugeMetricFamily("substream_disk_used_bytes", "Graphs and kept rankings", used)
        yield GaugeMetricFamily("substream_disk_free_bytes", "Room left", shutil.disk_usage(folder.root).free)
