"""A direct placement in words. Nothing here tells of any buyer but those that are shown."""

from django.utils.translation import gettext as _

from apps.convocatorias import wording
from apps.convocatorias.wording import Facts
from apps.core.figures import amount_in, in_words, pesos, rate_over, whole
from apps.direct.models import Deal
from apps.direct.queries import Row, Shown


def state_rate(deal: Deal) -> str:
    return rate_over(deal.issue.get_reference_display(), deal.rate)


def state_deal(shown: Shown) -> Facts:
    issue = shown.deal.issue
    return [
        (_("Issuer"), issue.issuer.name),
        (_("Ticker"), issue.ticker),
        (_("Amount"), f"{amount_in(shown.amount, issue.currency)} ({in_words(shown.amount, issue.currency)})"),
        (wording.rate_kind(issue), state_rate(shown.deal)),
        *wording.dates(issue),
    ]


def state_purchase(shown: Shown, row: Row) -> Facts:
    facts = [(_("Buyer"), row.purchase.name), *state_deal(shown._replace(rows=[row]))]
    facts.append((_("Titles"), whole(row.purchase.titles)))
    return facts if row.cash is None else [*facts, (_("Cash due"), pesos(row.cash))]


def list_buyers(shown: Shown) -> Facts:
    return [(row.purchase.name, amount_in(row.purchase.amount, shown.deal.issue.currency)) for row in shown.rows]
