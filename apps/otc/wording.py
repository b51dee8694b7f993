"""The facts of a deal, as its review, its page, its notices and its confirmation all state them."""

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from apps.core import figures
from apps.core.money import scaled
from apps.custody.models import Account, Security
from apps.notes.rules import marks
from apps.notes.rules.arithmetic import round_half_up
from apps.notes.rules.note import PRICE_PLACES
from apps.notes.rules.pricing import YIELD_PLACES
from apps.otc.models import Deal, Figures, Quote, QuoteRequest, Side, Trade

Facts = list[tuple[str, Any]]


def name_side(side: str, is_reporto: bool = False) -> str:
    if is_reporto:
        return _("You sell and buy back") if side == Side.SELL else _("You buy and sell back")
    return _("You sell") if side == Side.SELL else _("You buy")


def name_kind(deal: Deal) -> str:
    return _("Reporto") if deal.is_reporto else pgettext("trade", "Outright")


def name_source(source: str) -> str:
    return {marks.VENDOR: _("Vector"), marks.TRADE: _("Trade"), marks.PLACEMENT: _("Placement")}[source]


def show_percent(rate: Decimal | None) -> str:
    return figures.NONE if rate is None else f"{figures.rate(rate)}%"


def show_rate(priced: Figures) -> str:
    """A spread has its sign, which tells it from a yield."""
    return figures.rate(priced.rate) if priced.spread is None or priced.spread < 0 else f"+{figures.rate(priced.rate)}"


def show_cash(centavos: int) -> str:
    return figures.pesos(scaled(centavos, 2))


def state_note(security: Security) -> Facts:
    note = security.note
    maturity = _("matures on %(day)s") % {"day": figures.day(note.maturity_date)}
    return [(_("Security"), f"{security.symbol} · {security.name} · {maturity}")]


def state_size(security: Security, titles: int, face: Decimal) -> Facts:
    currency = security.note.terms.currency
    amount = round(titles * face, 2)
    nominal = f"{figures.whole_in(amount, currency)} ({figures.in_words(amount, currency)})"
    return [(_("Titles"), figures.whole(titles)), (_("Face amount"), nominal)]


def _show_price(price: Decimal | None, security: Security) -> str:
    return figures.price(price, PRICE_PLACES) + (" UDI" if security.note.terms.is_in_udis else "")


def state_price(priced: Figures, security: Security) -> Facts:
    terms = security.note.terms
    facts = [] if priced.spread is None else [(_("Spread"), show_percent(priced.spread))]
    facts.append((_("Real yield") if terms.is_in_udis else _("Yield"), show_percent(priced.yield_rate)))
    if terms.is_discounted and priced.yield_rate is not None:
        discount_rate = round_half_up(priced.yield_rate * priced.clean / priced.face, YIELD_PLACES)
        facts.append((_("Discount rate"), show_percent(discount_rate)))
    facts += [
        (_("Clean price"), _show_price(priced.clean, security)),
        (_("Accrued interest, a title"), _show_price(priced.accrued, security)),
    ]
    return facts + (_state_flag(priced.reference_rate) if priced.is_rate_far else [])


def _state_flag(reference: Decimal) -> Facts:
    flag = _("More than 100 basis points from the reference, %(rate)s")
    return [(_("Off the market"), flag % {"rate": show_percent(reference)})]


def state_payment(deal: Deal) -> Facts:
    first_leg = [(_("Cash"), show_cash(deal.cash)), (_("Settlement date"), figures.day(deal.settles_on))]
    if deal.ends_on is None:
        return first_leg
    days = (deal.ends_on - deal.settles_on).days
    return [
        (_("Haircut"), show_percent(deal.haircut)),
        (_("Reporto price"), _show_price(deal.reporto_price, deal.security)),
        *first_leg,
        (_("Reporto rate"), show_percent(deal.reporto_rate)),
        *(_state_flag(deal.reporto_reference) if deal.is_reporto_rate_far else []),
        (_("Term (days)"), days),
        (_("Premium"), show_cash(deal.premium)),
        (_("Cash at the end"), show_cash(deal.cash_back)),
        (_("End date"), figures.day(deal.ends_on)),
    ]


def state_account(account: Account) -> Facts:
    return [(_("Your account"), account.label)]


def state_deal(deal: Deal, organisation_id: int) -> Facts:
    """States a ticket or a trade to one of its firms, or to a supervisor, who is given both names."""
    if organisation_id in (deal.seller_id, deal.buyer_id):
        side = name_side(deal.find_side(organisation_id), deal.is_reporto)
        sides = [(pgettext("trade", "Side"), side), (_("Counterparty"), deal.find_other(organisation_id).name)]
    else:
        sides = [(_("Seller"), deal.seller.name), (_("Buyer"), deal.buyer.name)]
    return [
        *sides,
        *state_note(deal.security),
        *state_size(deal.security, deal.titles, deal.face),
        *state_price(deal, deal.security),
        *state_payment(deal),
    ]


def state_trade(trade: Trade, organisation_id: int) -> Facts:
    is_party = organisation_id in (trade.seller_id, trade.buyer_id)
    return state_deal(trade, organisation_id) + (state_account(trade.find_account(organisation_id)) if is_party else [])


def state_request(request: QuoteRequest, organisation_id: int) -> Facts:
    is_asker = request.asker_id == organisation_id
    return [
        (pgettext("trade", "Side"), name_side(request.side if is_asker else request.dealer_side)),
        *([] if is_asker else [(_("Counterparty"), request.asker.name)]),
        *state_note(request.security),
        (_("Titles"), figures.whole(request.titles)),
        (_("Settlement date"), figures.day(request.settles_on)),
    ]


def state_quote(request: QuoteRequest, quote: Quote, organisation_id: int) -> Facts:
    is_asker = request.asker_id == organisation_id
    return [
        (pgettext("trade", "Side"), name_side(request.side if is_asker else request.dealer_side)),
        (_("Counterparty"), (quote.invitation.dealer if is_asker else request.asker).name),
        *state_note(request.security),
        *state_size(request.security, request.titles, quote.face),
        *state_price(quote, request.security),
        (_("Cash"), show_cash(quote.cash)),
        (_("Settlement date"), figures.day(request.settles_on)),
        *state_account(request.account if is_asker else quote.account),
    ]
