"""Offers and orders to group, in words."""

from django.utils.translation import gettext as _

from apps.allocations.models import Offer, OfferState, Package
from apps.allocations.queries import packages
from apps.allocations.rules.offers import Quote
from apps.clearing.queries.actions import applied_since, restate_holding
from apps.core.figures import centavos, hour, moment, rate, whole
from apps.custody.models import Security
from apps.orders import wording
from apps.orders.models import Channel, Order
from apps.orders.services.records import Origin


def prices(package: Package) -> str:
    found = packages.prices(package)
    return " – ".join(map(rate, sorted({*found[:1], *found[-1:]})))


def quote_facts(quote: Quote, *, is_purchase: bool) -> list[tuple[str, str]]:
    lots = " + ".join(f"{whole(qty)} @ {rate(price)}" for qty, price in quote.lots)
    return [
        (_("Firm price"), lots if len(quote.lots) > 1 else rate(quote.lots[0].price)),
        (_("Value"), f"${centavos(quote.value)}"),
        (_("Commission"), f"${centavos(quote.commission)}"),
        (_("IVA"), f"${centavos(quote.iva)}"),
        (_("Total to pay") if is_purchase else _("Total to receive"), f"${centavos(quote.total)}"),
    ]


def describe_restated(order: Order, qty: int) -> list[tuple[str, str]]:
    """Says what the titles that traded have become, if a corporate action has since turned them into others."""
    held = restate_holding(order.security_id, qty, applied_since(order.security_id, order.changed_at))
    if held == {order.security_id: qty}:
        return []
    titles = " + ".join(f"{whole(held[one.id])} {one}" for one in Security.objects.filter(id__in=held).order_by("id"))
    return [(_("After a corporate action"), titles or "0")]


def offer_facts(offer: Offer) -> list[tuple[str, str]]:
    """Lists an offer's terms, which are the same on its page, at its review, in its notice and in its letter."""
    order = offer.package.order
    quote = offer.quote
    terms = quote_facts(quote, is_purchase=order.sign > 0) if quote else [(_("Price"), prices(offer.package))]
    return [
        (_("Contract"), str(offer.contract)),
        (_("Order"), f"{order.get_side_display()} {whole(offer.qty)} {order.instruction.symbol}"),
        *terms,
        *(describe_restated(order, offer.qty) if offer.state == OfferState.OFFERED else []),
        (f"{_('Best price in the market')} ({hour(offer.at)[:5]})", rate(offer.best_price)),
        (_("Answer by"), moment(packages.answer_by(offer))),
    ]


def consent_facts(person: str, origin: Origin) -> list[tuple[str, str]]:
    channel = [str(Channel(origin.channel).label), origin.reference]
    return [(_("Given by"), person), (_("Channel"), " · ".join(filter(None, channel)))]


def describe_terms(order: Order) -> str:
    return f"{wording.action(order)} {whole(order.left)} {order.instruction.symbol} · {wording.price_of(order)}"


def candidate(order: Order) -> str:
    contract = order.contract
    assert contract is not None
    kind = _("Discretionary") if contract.is_discretionary else contract.client.get_kind_display()
    return f"{_('Folio')} {order.instruction.folio} · {describe_terms(order)} · {contract} ({kind})"
