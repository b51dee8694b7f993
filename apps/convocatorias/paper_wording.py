"""An issue's clauses and costs in words, the same on pages and in PDFs."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.convocatorias.models import Auction
from apps.core.figures import rate
from apps.notes.rules import costs

CLAUSE_LABELS = {
    "use_of_proceeds": _("Use of proceeds"),
    "place_of_payment": _("Place of payment"),
    "guarantee": _("Guarantee"),
    "acceleration_events": _("Events of acceleration"),
}


def list_clauses(auction: Auction) -> list[tuple[str, str]]:
    return [(str(label), getattr(auction, name)) for name, label in CLAUSE_LABELS.items() if getattr(auction, name)]


def describe_basis(cost: costs.Cost) -> str:
    if cost.kind == costs.FLAT:
        return gettext("Flat")
    text = gettext("%(fee)s%% a year") if cost.kind == costs.YEARLY else gettext("%(fee)s%% of the amount")
    return text % {"fee": rate(cost.figure)}
