from django.utils.translation import gettext as _

from apps.convocatorias.models import Mode
from apps.core.figures import day, rate, rate_over, whole
from apps.placements.models import FilingAdjustment, Placement
from apps.rates.queries.series import name_series


def _describe_figures(before: FilingAdjustment) -> str:
    if before.strike:
        return f"{_('Strike')} {rate(before.strike)} · {_('Titles that one covers')} {rate(before.ratio)}"
    return f"{whole(before.titles)} @ {rate(before.price)}"


def facts(placement: Placement) -> list[tuple[str, str]]:
    # At a weighted rate each winner pays a price of its own, and perhaps none pays this one.
    is_weighted = placement.auction is not None and placement.auction.mode == Mode.WEIGHTED
    found = [
        (_("Issuer"), placement.issuer.name),
        (_("Lead"), placement.lead.name),
        (_("Method"), placement.get_method_display()),
        (_("Type"), placement.get_kind_display()),
        (_("Titles"), whole(placement.titles)),
        (_("Price at the weighted rate") if is_weighted else _("Price"), rate(placement.price)),
    ]
    if placement.placed_on:
        found.append((_("Placed on"), day(placement.placed_on)))
    if note := getattr(placement.security, "note", None):
        level = rate_over(name_series(note.reference), note.terms.rate)
        found += [(_("Rate"), level), (_("Maturity date"), day(note.maturity_date))]
    if placement.underlying:
        found += [
            (_("Underlying"), f"{placement.underlying} · {_('Call') if placement.is_call else _('Put')}"),
            (_("Strike"), rate(placement.strike)),
            (_("Titles that one covers"), rate(placement.ratio)),
            (_("Expires"), day(placement.expires_on)),
        ]
    for before in placement.adjustments.select_related("action__security").order_by("id"):
        label = _("Before %(action)s") % {"action": before.action}
        found.append((label, _describe_figures(before)))
    if placement.reason:
        found.append((_("Reason"), placement.reason))
    return found
