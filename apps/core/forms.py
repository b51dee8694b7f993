"""What every form shares: exact number fields, an idempotency key, and refusals shown beside their field."""

import base64
import re
import uuid
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext, gettext_lazy

from apps.core import dates, numbers
from apps.core.money import has_places, rate_text
from apps.core.refusals import Refusal

_DAY_AND_TIME = re.compile(r"(?P<day>.{1,40}?),?[ T](?P<time>[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?)")


class Renderer(TemplatesSetting):
    form_template_name = "core/form.html"
    field_template_name = "core/field.html"


def new_key() -> str:
    return uuid.uuid4().hex


def posted(request: HttpRequest) -> Any:
    """A form's data, or None to leave it unbound."""
    return request.POST if request.method == "POST" else None


def offering(form: forms.BaseForm, name: str, rows: QuerySet[Any]) -> None:
    """Narrows a choice field to what this user may choose."""
    field = form.fields[name]
    assert isinstance(field, forms.ModelChoiceField)
    if field.empty_label == "---------":
        field.empty_label = "—"
    field.queryset = rows


def hint_if_empty(form: forms.BaseForm, **hints: Any) -> None:
    """A list with nothing to choose from says how to get something into it."""
    for name, hint in hints.items():
        if (rows := getattr(form.fields.get(name), "queryset", None)) is not None and not rows.exists():
            form.fields[name].help_text = hint


def linked(text: str, route: str) -> str:
    return format_html('<a href="{}">{}</a>', reverse(route), text)


def show_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    for problem in refusal.problems:
        visible = problem.attr in form.fields and not form[problem.attr].is_hidden
        form.add_error(problem.attr if visible else None, problem.detail(gettext))


class KeyedForm(forms.Form):
    key = forms.CharField(widget=forms.HiddenInput, initial=new_key)

    def renew_key(self) -> None:
        """For a bound form that is shown again after its key was spent."""
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data["key"] = new_key()


class ReasonForm(KeyedForm):
    reason = forms.CharField(label=gettext_lazy("Reason"), max_length=300)


class SheetForm(forms.Form):
    """Gives the file's bytes. Its reader has the real limit, which is lower."""

    sheet = forms.FileField(label=gettext_lazy("File"), widget=forms.FileInput({"accept": ".csv,.xlsx,.txt"}))

    def clean_sheet(self) -> bytes:
        return self.cleaned_data["sheet"].read()


class PreviewedForm(KeyedForm):
    """Carries a sheet from its preview to the step that sends it."""

    content = forms.CharField()

    def clean_content(self) -> bytes:
        try:
            return base64.b64decode(self.cleaned_data["content"], validate=True)
        except ValueError:
            raise forms.ValidationError(gettext("This is not Base64.")) from None


class _NumberField(forms.Field):
    """Django's localised DecimalField reads 0,75 as 75 under es-MX."""

    read: Callable[[str], Any]

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"class": "figure", "autocomplete": "off"}

    def to_python(self, value: Any) -> Any:
        if not (value or "").strip():
            return None
        try:
            return self.read(value)
        except Refusal as refusal:
            raise forms.ValidationError(refusal.detail(gettext)) from None


class AmountField(_NumberField):
    read = staticmethod(numbers.read_amount)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return super().widget_attrs(widget) | {"inputmode": "decimal", "data-amount": ""}

    def prepare_value(self, value: Any) -> Any:
        return f"{value:,.{0 if has_places(value, 0) else 2}f}" if isinstance(value, Decimal) else value


class RateField(_NumberField):
    read: Callable[[str], Any] = staticmethod(numbers.read_rate)

    def prepare_value(self, value: Any) -> Any:
        return rate_text(value) if isinstance(value, Decimal) else value


class PriceField(RateField):
    read = staticmethod(numbers.read_price)


class QuantityField(_NumberField):
    read = staticmethod(numbers.read_quantity)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return super().widget_attrs(widget) | {"inputmode": "numeric", "data-amount": ""}

    def prepare_value(self, value: Any) -> Any:
        return f"{value:,}" if isinstance(value, int) else value


class DayField(forms.DateField):
    """A date typed day first. A browser's own date box would put the month first wherever it runs in US English."""

    widget = forms.DateInput(format="%d/%m/%Y", attrs={"placeholder": gettext_lazy("dd/mm/yyyy"), "data-day": ""})

    def to_python(self, value: Any) -> date | None:
        if not isinstance(value, str):
            return super().to_python(value)
        return _read_day(value) if value.strip() else None


class MomentField(forms.DateTimeField):
    """A date typed day first, and then a time of the 24-hour clock."""

    widget = forms.DateTimeInput(
        format="%d/%m/%Y %H:%M:%S", attrs={"placeholder": gettext_lazy("dd/mm/yyyy hh:mm"), "data-day": ""}
    )
    default_error_messages = {"invalid": gettext_lazy("Write the day first and then the time, like 31/12/2026 14:05.")}

    def to_python(self, value: Any) -> datetime | None:
        if not isinstance(value, str):
            return super().to_python(value)
        if not value.strip():
            return None
        typed = _DAY_AND_TIME.fullmatch(value.strip())
        if typed is None:
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid")
        return super().to_python(f"{_read_day(typed['day'])} {typed['time']}")


def _read_day(typed: str) -> date:
    try:
        return dates.read_day(typed)
    except Refusal as refusal:
        raise forms.ValidationError(refusal.detail(gettext)) from None


class HourField(forms.TimeField):
    widget = forms.TimeInput(format="%H:%M", attrs={"type": "time"})
