"""The status and the request counts in Prometheus's text format."""

from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from apps.operations import meter
from apps.operations.queries.status import Reading


class _Snapshot(Collector):
    def __init__(self, readings: list[Reading]) -> None:
        self.readings = readings

    def collect(self) -> Iterator[Metric]:
        for one in self.readings:
            yield GaugeMetricFamily(
                f"cebur_{one.name}", str(one.label), float("nan") if one.value is None else one.value
            )
        healthy = GaugeMetricFamily("cebur_healthy", "Whether each reading is within its limit", labels=["reading"])
        for one in self.readings:
            healthy.add_metric([one.name], one.is_ok)
        yield healthy
        yield from _requests(meter.totals())


def _requests(totals: dict[tuple[str, ...], int]) -> Iterator[Metric]:
    answers = CounterMetricFamily("cebur_requests", "Requests answered", labels=["route", "method", "status"])
    seconds = HistogramMetricFamily("cebur_request_seconds", "Time to answer", labels=["route", "method"])
    bounds = [*map(str, meter.BUCKETS), "+Inf"]
    for (kind, route, method, detail), count in sorted(totals.items()):
        if kind == "answers":
            answers.add_metric([route, method, detail], count)
        elif kind == "microseconds":
            counts = accumulate(totals.get(("bucket", route, method, str(n)), 0) for n in range(len(bounds)))
            seconds.add_metric([route, method], list(zip(bounds, counts, strict=True)), count / 1e6)
    yield from (answers, seconds)


def exposition(readings: list[Reading]) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Snapshot(readings))
    return generate_latest(registry)
