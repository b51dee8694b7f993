from django.urls import reverse
from django.utils.translation import gettext

from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("webhook_added", _("%(username)s added a webhook to %(host)s"), is_administrative=True)
def added(user: User, params: Params) -> Letter:
    text = gettext("It sends that address the events that this user may read. If you did not expect it, end it now.")
    return Letter([text], path=reverse("webhooks"))


@kind("webhook_paused", _("Your webhook to %(host)s is paused"), is_administrative=True)
def paused(user: User, params: Params) -> Letter:
    text = gettext("It has failed for three days. Mend the receiver and try again: it goes on where it stopped.")
    return Letter([text], path=reverse("webhooks"))


@kind("webhook_token_revoked", _("The webhook of %(username)s to %(host)s is paused"), is_administrative=True)
def token_revoked(user: User, params: Params) -> Letter:
    text = gettext(
        "The token that added it was revoked. If the address is not your firm's, end it. "
        "If it is, its owner can resume it, and it goes on where it stopped."
    )
    return Letter([text], path=reverse("webhooks"))
