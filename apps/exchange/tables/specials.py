"""The registers of crosses and of blocks."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import clock
from apps.core.paging import Page
from apps.core.refusals import Refusal
from apps.core.tables import (
    Column,
    FigureColumn,
    MomentColumn,
    PartColumn,
    RateColumn,
    Table,
    WholeColumn,
)
from apps.exchange import wording
from apps.exchange.engine.crosses import PHASES
from apps.exchange.models import (
    Special,
    SpecialKind,
    SpecialOutcome,
    SpecialState,
)
from apps.exchange.queries import market, specials
from apps.exchange.services import gate
from apps.exchange.services.specials import check_distance
from apps.participants.access import caller
from apps.participants.models import User


class SpecialLine(NamedTuple):
    entry: specials.Entry
    facts: Sequence[tuple[str, str]] = ()
    # Only a trade that waits for an answer has the rest.
    may_answer: bool = False
    obstacle: str = ""
    what: str = ""
    answer_url: str = ""


def _find_obstacle(special: Special) -> str:
    """Returns why the engine would reject this trade if it were accepted now, or nothing."""
    try:
        gate.check_phase(special.listing, PHASES[special.kind])
        check_distance(special.listing, special.kind, special.price)
    except Refusal as refusal:
        return refusal.detail(gettext)
    return ""


def _describe_proposal(user: User, entry: specials.Entry, today: date) -> SpecialLine:
    special = entry.special
    facts = wording.cash_facts(market.pricing(special.listing, today), special.price, special.qty)
    told = [f"{special.listing.symbol} {special.terms}", *(f"{label}: {value}" for label, value in facts)]
    route = "answer-block" if special.kind == SpecialKind.BLOCK else "answer-cross"
    return SpecialLine(
        entry,
        facts,
        may_answer=specials.may_accept(user, special),
        obstacle=_find_obstacle(special),
        what=" · ".join(told),
        answer_url=reverse(route, args=[special.id], query={"seen": special.terms}),
    )


def _describe_special(user: User, entry: specials.Entry, today: date) -> SpecialLine:
    if entry.state == SpecialState.PROPOSED:
        return _describe_proposal(user, entry, today)
    if entry.outcome and entry.outcome != SpecialOutcome.TRADED:
        return SpecialLine(entry, wording.result_facts(entry.result, entry.outside_price))
    return SpecialLine(entry)


class SpecialTable(Table):
    """What the registers of crosses and of blocks share."""

    look = "labelled paired"

    id = FigureColumn(_("Order"), "entry__special__id", order_by="id")
    at = MomentColumn(_("When"), "entry__special__at", speaks_for_itself=True)
    listing = Column(
        _("Symbol"),
        "entry__special__listing",
        look="whole",
        speaks_for_itself=True,
        linkify=("trade", [A("entry__special__listing_id")]),
        order_by="listing__symbol",
    )
    qty = WholeColumn(_("Quantity"), "entry__special__qty", order_by="qty")
    price = RateColumn(_("Price"), "entry__special__price", order_by="price")
    state = PartColumn(_("State"), "exchange/cells/special_state.html", look="whole wrap", speaks_for_itself=True)

    def describe_rows(self, rows: Page) -> Iterable[SpecialLine]:
        user = caller(self.request)
        today = clock.today()
        return [_describe_special(user, entry, today) for entry in specials.list_entries(rows, today)]


class CrossTable(SpecialTable):
    when_empty = _("None yet. In a cross, one member is both buyer and seller.")

    member = Column(_("Member"), "entry__special__member__code")
    kind = PartColumn(_("Type"), "exchange/cells/cross_kind.html", look="whole wrap", speaks_for_itself=True)

    class Meta:
        sequence = ("id", "at", "listing", "member", "kind", "...")


class BlockTable(SpecialTable):
    when_empty = _("None yet. A block is a large trade agreed outside the book.")

    buyer = Column(_("Buyer"), "entry__special__buyer__code")
    seller = Column(_("Seller"), "entry__special__seller__code")

    class Meta:
        sequence = ("id", "at", "listing", "buyer", "seller", "...")
