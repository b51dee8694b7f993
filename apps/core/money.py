"""Exact conversions between pesos at the edges and whole titles, centavos and basis points inside."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

FACE_VALUE = 100


def divide_half_up(numerator: int, denominator: int) -> int:
    """Halves go away from zero, so a negative spread rounds as its positive twin does."""
    if numerator < 0:
        return -divide_half_up(-numerator, denominator)
    return (2 * numerator + denominator) // (2 * denominator)


def centavos(amount: Fraction) -> int:
    """An unrounded amount of pesos, rounded half up once."""
    return divide_half_up(100 * amount.numerator, amount.denominator)


def scaled(units: int, places: int) -> Decimal:
    return Decimal(f"{units}E-{places}")


def rounded(value: Fraction, places: int) -> Decimal:
    return scaled(divide_half_up(value.numerator * 10**places, value.denominator), places)


def units(value: Decimal, places: int) -> int:
    """The inverse of `scaled`. It never rounds."""
    numerator, denominator = value.as_integer_ratio()
    whole, rest = divmod(numerator * 10**places, denominator)
    if rest:
        raise ValueError(f"{value} has more than {places} decimals")
    return whole


def has_places(value: Decimal, places: int) -> bool:
    return 10**places % value.as_integer_ratio()[1] == 0


def is_whole_titles(amount: Decimal) -> bool:
    return has_places(amount, 0) and int(amount) % FACE_VALUE == 0


def titles_of(amount: Decimal) -> int:
    if not is_whole_titles(amount):
        raise ValueError(f"{amount} is not a whole number of titles")
    return int(amount) // FACE_VALUE


def face_of(titles: int) -> Decimal:
    return scaled(titles * FACE_VALUE * 100, 2)


def pesos(amount: Decimal | int) -> str:
    return f"{'-' if amount < 0 else ''}${abs(Decimal(amount)):,.2f}"


def amount_in(amount: Decimal | int, unit: str) -> str:
    """Spells an amount of MXN or UDI, with two decimals."""
    return pesos(amount) if unit == "MXN" else f"{Decimal(amount):,.2f} {unit}"


def whole_in(amount: Decimal | int, unit: str) -> str:
    """Spells an amount of MXN or UDI, with decimals only if it has any."""
    return amount_in(amount, unit).replace(".00", "")


def rate_text(rate: Decimal, *, separator: str = "") -> str:
    """Two decimals, and more only where they say something."""
    whole, _, decimals = f"{rate:{separator}f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


def apportion(total: int, weights: Sequence[int]) -> list[int]:
    """Each gets the floor of its share. What is left goes one each to the largest remainders, earliest first."""
    whole = sum(weights)
    shares = [total * weight // whole for weight in weights]
    by_remainder = sorted(range(len(weights)), key=lambda i: -(total * weights[i] % whole))
    for index in by_remainder[: total - sum(shares)]:
        shares[index] += 1
    return shares
