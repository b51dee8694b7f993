"""Tells a page what the engine made of a command."""

from django.contrib import messages
from django.http import HttpRequest
from django.utils.translation import gettext as _

from apps.exchange.queries.orders import is_answered


def wait_for(request: HttpRequest, command_id: int | None) -> None:
    """Raises the engine's refusal."""
    if command_id and not is_answered(command_id):
        messages.warning(request, _("Sent, and waiting for the exchange."))
