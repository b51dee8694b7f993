from datetime import date

from django.urls import reverse
from django.utils.translation import gettext

from apps.allocations import documents, wording
from apps.allocations.models import Duty, Fill, Grouping, Offer
from apps.allocations.queries import packages
from apps.core.figures import day, moment, month, rate, whole
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.orders.queries import clients
from apps.participants.models import User


def _paper(user: User, params: Params, text: str, make: documents.Maker, *, is_monthly: bool = False) -> Letter:
    """Someone who is no longer on the contract gets no paper."""
    contract = clients.contracts(user).filter(id=params["contract"]).first()
    when = date.fromisoformat(params["day"])
    files = [lambda: make(contract, when)] if contract else []
    fact = (gettext("Month"), month(when)) if is_monthly else (gettext("Date"), day(when))
    return Letter([text], [fact], reverse("contract", args=[params["contract"]]), files)


@kind("confirmation", _("Confirmation of trades, contract %(number)s"))
def confirmation(user: User, params: Params) -> Letter:
    return _paper(user, params, gettext("The day's trades are confirmed in this letter."), documents.confirmation)


@kind("confirmation_to_deliver", _("Deliver the confirmation to the client of contract %(number)s"))
def to_deliver(user: User, params: Params) -> Letter:
    text = gettext("Nobody on this contract signs in, so the client has not been sent this letter.")
    return _paper(user, params, text, documents.confirmation)


@kind("monthly_statement", _("Monthly statement, contract %(number)s"))
def statement(user: User, params: Params) -> Letter:
    return _paper(user, params, gettext("Your statement is ready."), documents.statement, is_monthly=True)


@kind("fill_undone", _("The exchange cancelled a trade of yours in %(symbol)s"))
def undone(user: User, params: Params) -> Letter:
    fill = Fill.objects.get(id=params["fill"])
    facts = [
        (gettext("Titles"), whole(fill.qty)),
        (gettext("Price"), rate(fill.price)),
        (gettext("Date"), day(fill.day)),
    ]
    text = gettext("It is undone in the account, with its commission. The order does not trade it again.")
    return Letter([text], facts, reverse("instruction", args=[fill.order_id]))


@kind("package_offered", _("You are offered part of a package of %(symbol)s"))
def offered(user: User, params: Params) -> Letter:
    offer = Offer.objects.get(id=params["offer"])
    is_theirs = packages.offers(user).filter(id=offer.id).exists()
    paragraphs = [gettext("Nothing is allocated without your consent.")]
    if offer.package.is_illiquid:
        paragraphs.append(gettext("This share has low liquidity, and may be hard to sell."))
    return Letter(
        paragraphs,
        wording.offer_facts(offer),
        reverse("answer-offer", args=[offer.id]),
        [lambda: documents.acknowledgement(offer)] if offer.package.is_illiquid and is_theirs else [],
    )


@kind("split_to_direct", _("A global order of %(symbol)s awaits its split"))
def to_direct(user: User, params: Params) -> Letter:
    found = Grouping.objects.get(pk=params["order"])
    facts = [
        (gettext("Side"), found.order.get_side_display()),
        (gettext("Titles traded"), whole(found.order.filled)),
        (gettext("Answer by"), moment(found.deadline)),
    ]
    text = gettext("Say how many titles go to each contract. With no word in time, it is split as it was ordered.")
    return Letter([text], facts, reverse("direct-split", args=[found.pk]))


@kind("package_to_sign", _("The report of package %(folio)s awaits your signature"))
def to_sign(user: User, params: Params) -> Letter:
    return Letter([gettext("It is due by the next business day.")], path=reverse("package", args=[params["package"]]))


@kind("restricted_remainder", _("%(qty)s restricted shares of %(symbol)s must be sold today"))
def sell_off(user: User, params: Params) -> Letter:
    text = gettext("A package left them in the firm's account, and a sale was entered. See that it is filled.")
    return Letter([text], path=reverse("blotter"))


@kind("deadline_missed", _("A deadline was missed"))
def missed(user: User, params: Params) -> Letter:
    return Letter([f"{Duty(params['duty']).label}."], path=reverse("deadlines"))
