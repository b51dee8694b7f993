from datetime import date

from django.urls import reverse
from django.utils.translation import gettext

from apps.allocations import documents
from apps.allocations.models import Duty, Fill, Offer
from apps.allocations.queries import packages
from apps.core.refusals import translatable as _
from apps.core.templatetags.figures import day, moment, rate, whole
from apps.notifications.letters import Letter, Params, kind
from apps.orders.queries import clients
from apps.participants.models import User


def _paper(user: User, params: Params, text: str, make: documents.Maker) -> Letter:
    """Someone who is no longer on the contract gets no paper."""
    contract, when = clients.contracts(user).filter(id=params["contract"]).first(), date.fromisoformat(params["day"])
    files = [lambda: make(contract, when)] if contract else []
    return Letter([text], [(gettext("Date"), day(when))], reverse("contract", args=[params["contract"]]), files)


@kind("confirmation", _("Confirmation of trades, contract %(number)s"))
def confirmation(user: User, params: Params) -> Letter:
    return _paper(user, params, gettext("The day's trades are confirmed in this letter."), documents.confirmation)


@kind("monthly_statement", _("Monthly statement, contract %(number)s"))
def statement(user: User, params: Params) -> Letter:
    return _paper(
        user, params, gettext("The statement of the month that began on this date is ready."), documents.statement
    )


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
    facts = [
        (gettext("Side"), offer.package.order.get_side_display()),
        (gettext("Titles"), whole(offer.qty)),
        (gettext("Price"), " – ".join(map(rate, packages.prices(offer.package)))),
        (gettext("Best price in the market"), rate(offer.best_price)),
        (gettext("Answer by"), moment(offer.package.closes_at)),
    ]
    warning = [gettext("This share has low liquidity, and may be hard to sell.")] * offer.package.is_illiquid
    return Letter(
        [gettext("Nothing is allocated without your consent."), *warning],
        facts,
        reverse("answer-offer", args=[offer.id]),
    )


@kind("package_to_sign", _("The report of package %(folio)s awaits your signature"))
def to_sign(user: User, params: Params) -> Letter:
    return Letter([gettext("It is due by the next business day.")], path=reverse("package", args=[params["package"]]))


@kind("restricted_remainder", _("%(qty)s restricted shares of %(symbol)s must be sold today"))
def sell_off(user: User, params: Params) -> Letter:
    text = gettext("A package left them in the firm's account, and a sale was entered. See that it is filled.")
    return Letter([text], path=reverse("blotter"))


@kind("deadline_missed", _("A deadline was missed"))
def missed(user: User, params: Params) -> Letter:
    return Letter([str(Duty(params["duty"]).label)], path=reverse("deadlines"))
