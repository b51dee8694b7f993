"""The platform's time as the drill knows it, from its own clock and the jumps that it ordered."""

from datetime import UTC, datetime, timedelta

from drills.cluster import Cluster


class Clock:
    """It only jumps forward. While it does, the platform's time is somewhere between `earliest` and `latest`."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._least: timedelta = cluster.sql("SELECT clock_offset FROM core_sandbox")[0][0]
        self._most = self._least

    def earliest(self) -> datetime:
        return self._least + datetime.now(UTC)

    def latest(self) -> datetime:
        return datetime.now(UTC) + self._most

    def jump_to(self, moment: datetime) -> None:
        self._most = max(self._most, moment - datetime.now(UTC))
        self._cluster.sql("UPDATE core_sandbox SET clock_offset = %s", self._most)
        self._least = self._most
