"""What each kind of corporate action takes, and what it gives a title."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from apps.core.money import has_places, rounded
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.custody.rules.rights import Right

_RATIO = ("old", "new")
# A merger needs a target, while an exchange may be for new titles of the same security.
TAKES = {
    "cash_dividend": ("amount", "declared_as"),
    "reimbursement": ("amount", "declared_as"),
    "stock_dividend": _RATIO,
    "split": _RATIO,
    "reverse_split": _RATIO,
    "exchange": (*_RATIO, "target"),
    "merger": (*_RATIO, "target"),
    "spin_off": (*_RATIO, "amount", "target"),
    "distribution": (*_RATIO, "amount", "target"),
    "subscription": (*_RATIO, "amount", "declared_as", "last_day", "is_tradable"),
}
_OPTIONAL = ("declared_as", "is_tradable")
REPLACING = ("exchange", "merger")
# After these, one share is no longer the same part of the company.
RECOUNTING = ("stock_dividend", "split", "reverse_split", *REPLACING)
LARGEST_RATIO = 10**9


class Terms(NamedTuple):
    """`new` titles for every `old`. `amount` is pesos a share: what is paid, spun off, or asked for a new one."""

    kind: str
    old: int | None = None
    new: int | None = None
    amount: Decimal | None = None

    @property
    def ratio(self) -> Fraction:
        return Fraction(self.new or 0, self.old or 1)


def problems(terms: Terms, **others: object) -> Iterator[Problem]:
    takes = TAKES[terms.kind]
    for name, value in {"old": terms.old, "new": terms.new, "amount": terms.amount, **others}.items():
        is_given = value is not None and value != "" and value is not False
        if is_given and name not in takes:
            yield Problem("not_for_kind", _("This kind of action does not take that field."), name)
        elif not is_given and name in takes and name not in _OPTIONAL and (terms.kind, name) != ("exchange", "target"):
            yield Problem("required", _("This kind of action needs it."), name)
        elif is_given and name in _RATIO and not 0 < getattr(terms, name) <= LARGEST_RATIO:
            yield Problem("ratio_invalid", _("Give a whole number from 1 to 1,000,000,000."), name)
    places = 8 if terms.kind == "cash_dividend" else 4
    if terms.amount is not None and not (0 < terms.amount <= 10**9 and has_places(terms.amount, places)):
        message = _("Give pesos a share, above zero and with at most %(places)s decimals.")
        yield Problem("amount_invalid", message, "amount", {"places": places})
    if terms.ratio and (
        (terms.kind == "split" and terms.ratio <= 1) or (terms.kind == "reverse_split" and terms.ratio >= 1)
    ):
        yield Problem(
            "ratio_backwards", _("A split gives more titles than it takes, and a reverse split fewer."), "new"
        )


def notice_days(kind: str) -> int:
    """Business days by which an issuer's notice comes before the ex-date (5.079, 5.080)."""
    return 2 if kind == "subscription" else 1


def target_price(terms: Terms, adjusted: Decimal) -> Fraction:
    """Of one title of what holders are given."""
    is_spun_off = terms.kind in ("spin_off", "distribution")
    return Fraction(terms.amount or 0) / terms.ratio if is_spun_off else Fraction(adjusted)


def right_of(terms: Terms, *, target: int, adjusted: Decimal) -> Right:
    """`target` is the security itself unless holders are given another."""
    if "old" not in TAKES[terms.kind]:
        return Right(cash=Fraction(terms.amount or 0))
    if terms.kind == "subscription":
        return Right(target=target, ratio=Fraction(1))
    is_kept = terms.kind not in ("split", "reverse_split", *REPLACING)
    return Right(target=target, ratio=terms.ratio, fraction_price=target_price(terms, adjusted), is_kept=is_kept)


def recount(terms: Terms, titles: int) -> int:
    """Returns how many whole titles of the share these become."""
    if terms.kind == "stock_dividend":
        return titles + int(titles * terms.ratio)
    return int(titles * terms.ratio) if terms.kind in RECOUNTING else titles


def adjusted_warrant(strike: Decimal, ratio: Decimal, *, before: Decimal, after: Decimal) -> tuple[Decimal, Decimal]:
    """The strike follows the underlying's price, and the strike times the ratio stays as it was (5.085)."""
    factor = Fraction(after) / Fraction(before)
    return rounded(Fraction(strike) * factor, 8), rounded(Fraction(ratio) / factor, 8)


def intrinsic(*, is_call: bool, strike: Decimal, ratio: Decimal, close: Decimal) -> Fraction:
    """Pesos a warrant."""
    gain = (Fraction(close) - Fraction(strike)) * (1 if is_call else -1)
    return max(Fraction(0), gain) * Fraction(ratio)
