"""Tells a page what the engine made of a command."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.exchange.models import Asked
from apps.exchange.queries.orders import is_answered
from apps.exchange.services import late_answers
from apps.participants.access import caller


def wait_for(request: HttpRequest, command_id: int) -> bool:
    """Returns whether the engine has acted, and tells the user if not. It raises the engine's refusal."""
    if is_answered(command_id):
        return True
    messages.warning(request, _("Sent, and waiting for the exchange."))
    return False


def report_answer(request: HttpRequest, command_id: int, back: str) -> HttpResponse:
    """Goes `back`, and says that it is done only if the engine has acted."""
    if wait_for(request, command_id):
        messages.success(request, _("Done."))
    else:
        late_answers.await_answer(caller(request), command_id, Asked.SUPERVISION)
    return redirect(back)
