"""Axes for SVG charts. Floats appear here only as pixels."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal


@dataclass(frozen=True)
class Axis:
    ticks: list[Decimal]
    start: int
    end: int

    @classmethod
    def over(cls, low: Decimal, high: Decimal, *, start: int, end: int, steps: int, finest: Decimal) -> "Axis":
        """Round ticks that cover the range in about `steps` steps, none under `finest`."""
        rough = max((high - low) / steps, finest)
        step = next(s for m in (1, 2, 5, 10) if (s := Decimal(m).scaleb(rough.adjusted())) >= rough)
        first = int((low / step).to_integral_value(ROUND_FLOOR))
        last = max(first + 1, int((high / step).to_integral_value(ROUND_CEILING)))
        return cls([step * index for index in range(first, last + 1)], start, end)

    def pixel(self, value: Decimal) -> float:
        share = min(1.0, max(0.0, float((value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]))))
        return self.start + share * (self.end - self.start)

    def at(self, value: Decimal) -> str:
        return f"{self.pixel(value):.1f}"


def millions(amount: Decimal) -> str:
    return f"{(amount / 1_000_000).normalize():,f}"
