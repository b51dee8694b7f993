from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.custody.models import PayoutKind
from apps.treasury.queries.debt import Debt

KINDS = {**dict(PayoutKind.choices), "redemption": _("Redemption")}


def debt_path(debt: Debt) -> str:
    """Leads to its note, or to its issue while there is no note yet."""
    if debt.cebur:
        return reverse("note", args=[debt.cebur.pk])
    assert debt.auction
    return reverse("auction", args=[debt.auction.id])
