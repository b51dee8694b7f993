"""Tells a form that is sent again from one that is stale, since carrying it out is what makes it stale."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.core import idempotency
from apps.core.models import IdempotencyKey


def make_key(request: HttpRequest) -> str:
    """Returns an idempotency key that only this form, with these very contents, has."""
    contents = sorted(one for one in request.POST.lists() if one[0] != "csrfmiddlewaretoken")
    return idempotency.fingerprint("form", request.path, contents)


def find_first_answer(request: HttpRequest) -> int | None:
    """Returns the id that this form got if it was sent before. Call it after reading what the form changes."""
    if request.method != "POST":
        return None
    assert request.user.pk
    earlier = IdempotencyKey.objects.filter(user_id=request.user.pk, key=make_key(request)).first()
    if earlier:
        idempotency.await_standby()
    return int(earlier.answer) if earlier else None


def report_done(request: HttpRequest, order_id: int) -> HttpResponse:
    messages.success(request, _("Done."))
    return redirect("instruction", order_id)
