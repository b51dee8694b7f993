class Pace:
    """A steady rate, with one second's worth allowed at once. Times are seconds on any clock that never goes back."""

    def __init__(self, per_second: int) -> None:
        self._cost = 1 / per_second
        self._free_at = float("-inf")

    def wait_for_one(self, now: float) -> float:
        """Counts a message, and returns how long it must wait."""
        self._free_at = max(self._free_at, now - 1) + self._cost
        return max(0.0, self._free_at - now)
