from django.urls import reverse
from django.utils.translation import gettext

from apps.core import clock
from apps.core.refusals import translatable as _
from apps.direct import queries, wording
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


def _write(user: User, params: Params, text: str) -> Letter:
    shown = queries.show_deal(user, queries.deal(user, params["auction"]), clock.now(), with_cash=False)
    return Letter([text], wording.state_deal(shown), reverse("direct-deal", args=[shown.deal.pk]))


@kind("direct_proposed", _("%(ticker)s: a direct placement awaits your agreement"))
def proposed(user: User, params: Params) -> Letter:
    return _write(user, params, gettext("No buyer is asked until the issuer and the lead have both agreed."))


@kind("direct_offered", _("%(ticker)s: confirm a purchase"))
def offered(user: User, params: Params) -> Letter:
    return _write(user, params, gettext("Confirm or decline by the end of the issue date. Confirming is irrevocable."))


@kind("direct_release", _("%(ticker)s: a purchase awaits your release"))
def awaiting_release(user: User, params: Params) -> Letter:
    return _write(user, params, gettext("It is above your firm's threshold, so a second user must confirm it."))


@kind("direct_declined", _("%(ticker)s: a buyer declined"))
def declined(user: User, params: Params) -> Letter:
    return _write(user, params, gettext("The issuer may place what is confirmed, or withdraw the placement."))


@kind("direct_needs_issuer", _("%(ticker)s: a direct placement awaits your decision"))
def needs_issuer(user: User, params: Params) -> Letter:
    return declined.compose(user, params)


@kind("direct_ended", _("%(ticker)s: the offer has ended"))
def ended(user: User, params: Params) -> Letter:
    return _write(user, params, gettext("Nothing of it binds you, and any credit that it held is free."))
