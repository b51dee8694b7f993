"""Offers and orders to group, in words."""

from django.utils.translation import gettext as _

from apps.allocations.models import Offer, Package
from apps.allocations.queries import packages
from apps.core.templatetags.figures import hour, moment, rate, whole
from apps.orders import wording
from apps.orders.models import Order


def prices(package: Package) -> str:
    found = packages.prices(package)
    return " – ".join(map(rate, sorted({*found[:1], *found[-1:]})))


def offer_facts(offer: Offer) -> list[tuple[str, str]]:
    """The same on its page, in its notice and in its letter."""
    order = offer.package.order
    return [
        (_("Contract"), str(offer.contract)),
        (_("Order"), f"{order.get_side_display()} {whole(offer.qty)} {order.instruction.symbol}"),
        (_("Price"), prices(offer.package)),
        (f"{_('Best price in the market')} ({hour(offer.at)[:5]})", rate(offer.best_price)),
        (_("Commission (%)"), f"{rate(offer.contract.commission_pct)} + {_('IVA')}"),
        (_("Answer by"), moment(packages.answer_by(offer))),
    ]


def candidate(order: Order) -> str:
    given = order.instruction
    kind = _("Discretionary") if order.contract and order.contract.is_discretionary else given.get_client_kind_display()
    what = f"{wording.action(order)} {whole(order.left)} {given.symbol}"
    return f"{_('Folio')} {given.folio} · {what} · {wording.price_of(order)} · {given.client_name} ({kind})"
