from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import lookups
from apps.core.acting import Data, press, take_step
from apps.core.forms import posted
from apps.events import queries
from apps.events.forms import WebhookForm
from apps.events.models import WebhookState
from apps.events.services import webhooks
from apps.events.tables import AttemptTable, WebhookTable
from apps.participants.access import caller
from apps.participants.secret_pages import Secret, makes_a_secret, read_secret


@makes_a_secret
def index(request: HttpRequest) -> HttpResponse | Secret:
    user = caller(request)
    if not (queries.oversees_webhooks(user) or queries.list_webhooks(user).exists()):
        raise Http404
    form = WebhookForm(posted(request), request=request) if queries.may_add_webhook(user) else None

    def add(data: Data) -> Secret:
        added = webhooks.add_webhook(by=user, url=data["url"], areas=data["areas"])
        return Secret(added.secret, reverse("webhook", args=[added.id]))

    if form and (answer := take_step(request, form, add)):
        return answer
    context = {"form": form, "webhooks": WebhookTable(request, queries.list_webhooks(user))}
    return render(request, "events/webhooks.html", context)


def webhook(request: HttpRequest, webhook_id: int) -> HttpResponse:
    found = queries.find_own_webhook(caller(request), webhook_id)
    attempts = AttemptTable(request, found.attempts.all())
    context = {"webhook": found, "secret": read_secret(request), "attempts": attempts}
    return render(request, "events/webhook.html", context)


@require_POST
def step(request: HttpRequest, webhook_id: int) -> HttpResponse:
    """`do` is `end`, `retry`, or the number of an event to send again."""
    user = caller(request)
    found = queries.find_webhook(user, webhook_id, or_ended=True)
    wanted = request.POST.get("do", "")
    if wanted == "end":
        webhooks.end_webhook(by=user, webhook=found)
    if wanted == "end" or found.state == WebhookState.ENDED:
        messages.info(request, _("The webhook has ended, and sends nothing more."))
        return redirect("webhooks" if queries.oversees_webhooks(user) else "account")
    back = reverse("webhook", args=[found.id])
    if wanted == "retry":
        return press(request, lambda _key: webhooks.retry_webhook(by=user, webhook=found), back)
    number = lookups.number(wanted) or 0
    done = _("It will be sent again in a moment.")
    return press(request, lambda _key: webhooks.resend_event(by=user, webhook=found, number=number), back, done=done)
