"""Pages that do one thing: a form with its review step, or a button in a list."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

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


def act(
    request: HttpRequest,
    form: forms.BaseForm,
    action: Callable[[Data], object],
    *,
    title: str,
    submit: str,
    back: str,
    review: Callable[[Data], Facts] | bool = False,
    **more: Any,
) -> HttpResponse:
    """With `review`, what was typed is shown first, along with any facts that it works out.

    It goes `back` when done, unless `action` returns a response.
    """
    step = request.POST.get("step")
    if step != "edit" and form.is_valid():
        try:
            if review and step != "confirm":
                facts = [*_typed(form), *(review(form.cleaned_data) if callable(review) else ())]
                context = {"form": form, "title": title, "submit": submit, "facts": facts, **more}
                return render(request, "core/review_page.html", context)
            if isinstance(answer := action(dict(form.cleaned_data)), HttpResponse):
                return answer
            messages.success(request, _("Done."))
            return redirect(back)
        except Forbidden:
            raise
        except Refusal as refusal:
            show_refusal(form, refusal)
            if isinstance(form, KeyedForm):
                form.renew_key()
    submit = _("Review") if review else submit
    return form_page(request, form, title=title, submit=submit, back=back, is_reviewed=bool(review), **more)


def press(request: HttpRequest, action: Callable[[str], object], back: str) -> HttpResponse:
    """`action` is given a key made of the page and the button, so that a double click acts once."""
    try:
        action(f"{request.path}{request.POST.get('do', '')}{request.POST.get('key', '')}"[-200:])
        messages.success(request, _("Done."))
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, refusal.detail(_))
    return redirect(back)
