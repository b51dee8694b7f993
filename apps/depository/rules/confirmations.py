"""Reads the depository's confirmations, from a sheet or from MT544 to MT547."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records, units, values
from apps.core.sheets.cells import Number, Row
from apps.core.sheets.reading import fold
from apps.depository.rules import columns, messages
from apps.depository.rules.messages import LIMITS, Message, Quantity
from apps.depository.rules.orders import DELIVER, RECEIVE

_SIDE_OF = {"544": RECEIVE, "545": RECEIVE, "546": DELIVER, "547": DELIVER}
_SIGN = re.compile(r"^\$?[-−(]|[-−)]$")
_SETTLED = {"settled", "confirmed", "liquidada", "liquidado", "confirmada", "confirmado"}


class Advice(NamedTuple):
    """One confirmation. A sheet's `cash` has no sign, since each firm signs it in its own way."""

    line: int
    is_message: bool
    reference: str
    quantity: Quantity
    cash: Decimal
    settled_on: date | None
    isin: str
    side: str = ""

    def locate(self, cause: Problem) -> Problem:
        if self.is_message:
            return messages.locate(self.line, cause)
        return Problem(cause.code, _("Row %(row)s: %(cause)s"), "sheet", {"row": self.line, "cause": cause})


def read_confirmations(data: bytes) -> list[Advice]:
    if not messages.holds_messages(data):
        return _read_sheet(data)
    found = messages.read_messages(data)
    if len(found) > LIMITS.rows:
        raise Refusal("too_many_rows", _("The file has more than %(limit)s messages."), limit=f"{LIMITS.rows:,}")
    return [_read_message(message) for message in found]


def _read_message(message: Message) -> Advice:
    if message.kind and message.kind not in _SIDE_OF:
        text = _("This is an MT%(kind)s. A confirmation is an MT544, MT545, MT546 or MT547.")
        raise messages.refuse(message.line, "not_a_confirmation", text, kind=message.kind)
    message.require_new()
    reference = message.require("LINK", "20C", "RELA")
    is_paid = message.kind in ("545", "547")
    amount = message.require("AMT", "19A", "ESTT") if is_paid else message.find("AMT", "19A", "ESTT")
    return Advice(
        line=reference.line,
        is_message=True,
        reference=messages.read_text(reference),
        quantity=messages.read_quantity(message.require("FIAC", "36B", "ESTT")),
        cash=messages.read_pesos(amount) if amount else Decimal(0),
        settled_on=messages.read_day(message.require("TRADDET", "98", "ESET")),
        isin=messages.read_security(message.require("TRADDET", "35B"))[0],
        side=_SIDE_OF.get(message.kind, ""),
    )


def _read_sheet(data: bytes) -> list[Advice]:
    lacking = _(
        "This is neither MT545 or MT547 messages nor a sheet with the columns Referencia, Títulos and Efectivo."
    )
    found, places = columns.find_sheet(data, lambda names: names >= {"reference", "titles", "cash"}, lacking)
    units.check_notes([*found.above, found.header])
    checks = units.find_checks(found.header)
    figures = values.Figures(found, sizes=[places["titles"], places["cash"]])
    days = values.Days(found, [places["settled_on"]] if "settled_on" in places else [])
    advices = []

    def read_day(text: str) -> date:
        if not text:
            raise Refusal("not_settled", _("Give the day on which it settled, or remove the row."))
        return days.read(text)

    def take(row: Row, number: int) -> None:
        if records.is_total(row):
            return
        records.check_units(row, checks)
        columns.read_optional(row, places, "status", _require_settled)
        titles = records.cell(row, places["titles"], lambda text: figures.read_count(text) if text else 0)
        advice = Advice(
            line=number,
            is_message=False,
            reference=records.cell(row, places["reference"], values.as_name),
            quantity=Quantity(Decimal(titles)),
            cash=records.cell(row, places["cash"], lambda text: figures.read_amount(_drop_sign(text) or "0")),
            settled_on=columns.read_optional(row, places, "settled_on", read_day),
            isin=(columns.read_optional(row, places, "isin", values.as_name) or "").upper(),
        )
        advices.append(advice)

    records.each_row(found, LIMITS, take)
    if not advices:
        raise Refusal("no_rows", _("The sheet has no rows under its header."), attr="sheet")
    return advices


def _require_settled(text: str) -> None:
    if fold(text) not in _SETTLED:
        raise Refusal("not_settled", _("This row does not say that it settled. Remove it."))


def _drop_sign(text: str) -> str:
    bare = _SIGN.sub("", values.as_size(text))
    if bare == text:
        return text
    return Number(bare) if isinstance(text, Number) else bare
