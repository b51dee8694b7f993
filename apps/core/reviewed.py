"""A review hands the figures that it worked out to its confirmation, so that what is done is what was shown."""

from decimal import Decimal

from django import forms


def carry(form: forms.BaseForm, **figures: Decimal | int | None) -> None:
    """Writes them into the bound form's hidden fields of the same names."""
    data = form.data.copy()  # type: ignore[attr-defined]
    for name, figure in figures.items():
        data[name] = "" if figure is None else f"{Decimal(figure):f}"
    form.data = data
