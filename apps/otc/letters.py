from django.urls import reverse
from django.utils.translation import gettext

from apps.core import figures
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.otc import wording
from apps.otc.queries import requests, tickets, trades
from apps.participants.models import User


def _write_of_ticket(user: User, params: Params, text: str) -> Letter:
    ticket = tickets.find_ticket(user, params["ticket"])
    return Letter([text], wording.state_deal(ticket, user.organisation_id), reverse("otc-ticket", args=[ticket.id]))


def _write_of_trade(user: User, params: Params, text: str) -> Letter:
    trade = trades.find_trade(user, params["trade"])
    return Letter([text], wording.state_trade(trade, user.organisation_id), reverse("otc-trade", args=[trade.id]))


def _write_of_request(user: User, params: Params, text: str) -> Letter:
    request = requests.find_request(user, params["request"])
    facts = wording.state_request(request, user.organisation_id)
    return Letter([text], [*facts, (gettext("Open until"), figures.moment(request.expires_at))], reverse("otc"))


@kind("otc_proposed", _("%(symbol)s: a ticket awaits your confirmation"))
def proposed(user: User, params: Params) -> Letter:
    return _write_of_ticket(user, params, gettext("It binds nobody until you confirm it, and lapses at midnight."))


@kind("otc_declined", _("%(symbol)s: your ticket was declined"))
def declined(user: User, params: Params) -> Letter:
    return _write_of_ticket(user, params, gettext("Nothing was traded."))


@kind("otc_asked", _("%(symbol)s: you are asked for a quote"))
def asked(user: User, params: Params) -> Letter:
    return _write_of_request(user, params, gettext("A quote is firm until you change it or pull it."))


@kind("otc_taken_down", _("%(symbol)s: your quote was pulled"))
def taken_down(user: User, params: Params) -> Letter:
    text = gettext("It was hit, but your account could no longer deliver the titles. Nothing was traded.")
    return _write_of_request(user, params, text)


@kind("otc_consented", _("%(firm)s will quote notes to your firm"))
def consented(user: User, params: Params) -> Letter:
    text = gettext("You can now send it requests for quote. It can ask your firm only if you agree too.")
    return Letter([text], path=reverse("otc-counterparties"))


@kind("otc_traded", _("%(symbol)s: confirmation of trade %(trade)s"))
def traded(user: User, params: Params) -> Letter:
    return _write_of_trade(user, params, gettext("This trade binds both firms. It settles delivery against payment."))


@kind("otc_off_market", _("%(symbol)s: trade %(trade)s is off the market"))
def off_market(user: User, params: Params) -> Letter:
    return _write_of_trade(user, params, gettext("Both sides typed its rate a second time."))


@kind("otc_cancel_asked", _("%(symbol)s: you are asked to cancel trade %(trade)s"))
def cancel_asked(user: User, params: Params) -> Letter:
    return _write_of_trade(user, params, gettext("Unless you agree before it settles, it settles as it stands."))


@kind("otc_cancelled", _("%(symbol)s: trade %(trade)s is cancelled"))
def cancelled(user: User, params: Params) -> Letter:
    return _write_of_trade(user, params, gettext("Both sides agreed to cancel it, and nothing moves."))
