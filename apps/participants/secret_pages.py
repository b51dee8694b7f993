"""Pages that show a new secret. Sending their form again repeats nothing, and leads to the same secret.

The key that encrypts the secret is worked out from the form, which holds a random field. It goes back to the browser
as a cookie, and the database keeps only its hash.
"""

from base64 import urlsafe_b64encode
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any, NamedTuple

from cryptography.fernet import Fernet
from django import forms
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext as _

from apps.core import clock, idempotency
from apps.core.forms import new_key
from apps.participants.access import caller
from apps.participants.credentials import token_digest
from apps.participants.models import SecretPage

SHOWN_FOR = timedelta(minutes=15)
_COOKIE_PREFIX = "secret_"


class Secret(NamedTuple):
    """What a view returns once it has made a secret. The page at `path` gets it from `read_secret`."""

    text: str
    path: str


class SecretForm(forms.Form):
    """Carries the random field that tells a form sent twice from two forms."""

    key = forms.CharField(widget=forms.HiddenInput, initial=new_key, required=False)

    def clean(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "key"}


def makes_a_secret(view: Callable[..., HttpResponse | Secret]) -> Callable[..., HttpResponse]:
    """Runs a view's POST in one transaction, unless the same form has already made its secret."""

    @wraps(view)
    def run_once(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if request.method != "POST":
            link_to_latest(request, form_path=request.path)
            answer = view(request, **arguments)
            assert isinstance(answer, HttpResponse)
            return answer
        key = _derive_key(request)
        with transaction.atomic():
            # A twin in flight makes this wait for its outcome.
            page, is_new = SecretPage.objects.get_or_create(
                key_digest=token_digest(key), defaults={"user": caller(request), "made_at": clock.now()}
            )
            if is_new:
                answer = view(request, **arguments)
                if not isinstance(answer, Secret):
                    page.delete()
                    return answer
                page.form_path = request.path
                page.path = answer.path
                page.ciphertext = _cipher(key).encrypt(answer.text.encode()).decode()
                page.save()
        return _redirect_with_key(page, key)

    return run_once


def read_secret(request: HttpRequest) -> str:
    """Returns the latest secret that this user and browser made for this page, or an empty text once it is too old."""
    keys = {token_digest(key): key for name, key in request.COOKIES.items() if name.startswith(_COOKIE_PREFIX)}
    page = _recent_pages(request).filter(key_digest__in=keys, path=request.path).last()
    if page is None:
        return ""
    return _cipher(keys[page.key_digest]).decrypt(page.ciphertext).decode()


def link_to_latest(request: HttpRequest, *, form_path: str) -> None:
    """Shows someone who went Back to a form the way to the secret that it has just made."""
    if page := _recent_pages(request).filter(form_path=form_path).last():
        text = _("See again what you made here a moment ago")
        messages.info(request, format_html('<a href="{}">{}</a>', page.path, text))


def _recent_pages(request: HttpRequest) -> QuerySet[SecretPage]:
    return SecretPage.objects.filter(user=caller(request), made_at__gt=clock.now() - SHOWN_FOR).order_by("id")


def _derive_key(request: HttpRequest) -> str:
    """Works out the form's key.

    Every field counts, so a form that was brought back and filled in anew is a new request.
    """
    fields = dict(request.POST.lists())
    fields.pop("csrfmiddlewaretoken", None)
    random_field = request.POST.get("key") or new_key()
    return idempotency.fingerprint("secret page", caller(request).id, request.path, random_field, fields)


def _cipher(key: str) -> Fernet:
    return Fernet(urlsafe_b64encode(bytes.fromhex(key)))


def _redirect_with_key(page: SecretPage, key: str) -> HttpResponse:
    response = redirect(page.path)
    response.set_cookie(
        f"{_COOKIE_PREFIX}{page.id}",
        key,
        max_age=SHOWN_FOR,
        path=page.path,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response
