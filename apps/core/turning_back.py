"""No page offers what must be refused, even when it is reached by an old link or by Back."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext

from apps.core.refusals import Refusal


def turn_back(request: HttpRequest, obstacle: Refusal, back: str) -> HttpResponse:
    """Goes `back` in place of showing a form, and says why. Use it only on a GET, as a POST may be a repeat."""
    messages.error(request, obstacle.detail(gettext))
    return redirect(back)
