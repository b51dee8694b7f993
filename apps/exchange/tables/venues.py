"""The lists of the console and of the page of venues."""

from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import figures
from apps.core.tables import (
    Column,
    FigureColumn,
    MomentColumn,
    PartColumn,
    Table,
    WholeColumn,
)
from apps.exchange import wording
from apps.exchange.models import Membership, Suspension
from apps.exchange.queries.market import Board


class SuspensionTable(Table):
    look = "labelled paired"
    when_empty = _("Nothing has been suspended.")

    scope = Column(_("Applies to"), look="whole wrap", speaks_for_itself=True)
    why = Column(_("Reason"), look="whole wrap", speaks_for_itself=True, default=figures.NONE)
    at = MomentColumn(_("Since"), order_by="at")
    lifted_at = PartColumn(_("Lifted"), "exchange/cells/suspension_end.html", speaks_for_itself=True)

    def render_scope(self, record: Suspension) -> str:
        return format_html('<span class="muted">{}</span> {}', record.get_scope_display(), record)


class BoardTable(Table):
    """What the console and the list of venues both show of a venue's instruments."""

    look = "stacks"
    page_size = None

    symbol = Column(_("Symbol"), "listing__symbol", linkify=("trade", [A("listing__id")]))
    last = FigureColumn(_("Last price"), empty_values=())
    volume = WholeColumn(_("Volume"), "quote__volume", look="wide")

    def render_last(self, record: Board) -> str:
        return wording.last_price(record)


class SupervisedBoardTable(BoardTable):
    change = FigureColumn(_("Variation"), look="wide", empty_values=())
    state = PartColumn(_("State"), "exchange/cells/board_supervision.html", look="wrap")

    class Meta:
        sequence = ("symbol", "last", "change", "...")

    def render_change(self, record: Board) -> str:
        return render_to_string("exchange/change.html", {"change": record.change})


class BoardSetupTable(BoardTable):
    name = Column(_("Name"), "listing__name", look="wrap wide")
    state = PartColumn(_("State"), "exchange/cells/board_setup.html", look="wrap")

    class Meta:
        sequence = ("symbol", "name", "...")


class SupervisedMemberTable(Table):
    page_size = None

    organisation = Column(_("Member"), look="whole wrap", speaks_for_itself=True, order_by="organisation__name")
    working = WholeColumn(_("Working orders"), order_by="working")
    state = PartColumn(_("State"), "exchange/cells/member_supervision.html", look="whole", speaks_for_itself=True)


class MemberSetupTable(Table):
    look = "stacks"
    page_size = None

    organisation = Column(_("Member"), look="wrap")
    may_short = Column(_("Short sales"), look="wide")
    state = PartColumn(_("State"), "exchange/cells/member_setup.html", look="wrap")

    def render_may_short(self, record: Membership) -> str:
        if not record.may_short:
            return gettext("No")
        if record.is_market_maker:
            return f"{gettext('Yes')} · {gettext('Market maker')}"
        return gettext("Yes")
