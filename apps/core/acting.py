"""Pages that do one thing: a form with its review step, or a button in a list."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.core import figures
from apps.core.forms import AmountField, KeyedForm, show_refusal
from apps.core.pages import form_page
from apps.core.refusals import Forbidden, Refusal

Data = dict[str, Any]
Facts = Iterable[tuple[Any, Any]]
Answer = TypeVar("Answer")
# The browser treats a bid or an order that is sent with more care, and knows it by this second name.
CONFIRMING_STEPS = ("confirm", "send")


def _shown(field: forms.Field, value: Any) -> str:
    if isinstance(field, forms.ModelChoiceField):
        return field.label_from_instance(value)
    if isinstance(field, forms.ChoiceField):
        return str({str(name): label for name, label in field.choices}[str(value)])  # type: ignore[union-attr,misc]
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, int) or isinstance(field, AmountField):
        return figures.whole(value)
    if isinstance(value, Decimal):
        return figures.rate(value)
    if isinstance(value, datetime):
        return f"{figures.day(value)}, {figures.hour(value)}"
    if isinstance(value, time):
        return f"{value:%H:%M}"
    return figures.day(value) if isinstance(value, date) else str(value)


def _typed(form: forms.BaseForm) -> Facts:
    for field in form.visible_fields():
        value = form.cleaned_data.get(field.name)
        if value is not None and value != "" and value is not False:
            yield field.label, _shown(field.field, value)


def take_step(
    request: HttpRequest,
    form: forms.BaseForm,
    action: Callable[[Data], Answer],
    *,
    review: Callable[[Data], HttpResponse] | None = None,
) -> Answer | HttpResponse | None:
    """Takes a posted form to its review, and from there to its action. Every page that acts comes through here.

    It returns None when the form should be drawn: at first, to be changed, or with a refusal beside its field.
    """
    step = request.POST.get("step")
    if step == "edit" or not form.is_valid():
        return None
    try:
        if review and step not in CONFIRMING_STEPS:
            return review(form.cleaned_data)
        return action(dict(form.cleaned_data))
    except Forbidden:
        raise
    except Refusal as refusal:
        show_refusal(form, refusal)
        if isinstance(form, KeyedForm):
            form.renew_key()
        return None


def act(
    request: HttpRequest,
    form: forms.BaseForm,
    action: Callable[[Data], object],
    *,
    title: str,
    submit: str,
    back: str,
    review: Callable[[Data], Facts | HttpResponse] | bool = False,
    done: str = "",
    **more: Any,
) -> HttpResponse:
    """Runs a page that is one form. With `review` it first shows what was typed, and any facts that it works out.

    It then says `done` and goes `back`. Either `review` or `action` may return a response of its own instead.
    """

    def show_review(data: Data) -> HttpResponse:
        typed = list(_typed(form))
        worked_out = review(data) if callable(review) else []
        if isinstance(worked_out, HttpResponse):
            return worked_out
        facts = [*typed, *worked_out]
        context = {"form": form, "title": title, "submit": submit, "facts": facts, **more}
        return render(request, "core/review_page.html", context)

    def carry_out(data: Data) -> HttpResponse:
        answer = action(data)
        if isinstance(answer, HttpResponse):
            return answer
        messages.success(request, done or _("Done."))
        return redirect(back)

    if response := take_step(request, form, carry_out, review=show_review if review else None):
        return response
    first_button = _("Review") if review else submit
    return form_page(request, form, title=title, submit=first_button, back=back, is_reviewed=bool(review), **more)


def press(request: HttpRequest, action: Callable[[str], object], back: str, *, done: str = "") -> HttpResponse:
    """Runs a button in a list. It then says `done` and goes `back`, unless `action` returns a response.

    `action` is given a key made of the page and the button, so that a double click acts once.
    """
    try:
        answer = action(f"{request.path}{request.POST.get('do', '')}{request.POST.get('key', '')}"[-200:])
        if isinstance(answer, HttpResponse):
            return answer
        messages.success(request, done or _("Done."))
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, refusal.detail(_))
    return redirect(back)
