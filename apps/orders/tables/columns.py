"""Columns that several lists of orders have."""

from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core.tables import Column, add_badge
from apps.orders.models.instructions import Asked


class SideColumn(Column):
    """Whether an instruction or an order buys or sells."""

    def __init__(self, accessor: str, **more: Any) -> None:
        super().__init__(_("Side"), accessor, look="folds", **more)

    def render(self, value: Asked) -> str:
        side = format_html('<span class="{}s">{}</span>', value.side, value.get_side_display())
        return add_badge(side, gettext("Short")) if value.short else side
