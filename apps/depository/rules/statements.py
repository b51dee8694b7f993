"""Reads the depository's statement of holdings, from a sheet or from MT535."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records, units, values
from apps.core.sheets.cells import Row
from apps.depository.rules import columns, messages
from apps.depository.rules.messages import LIMITS, Message, Quantity


class Held(NamedTuple):
    """It has an ISIN, a name or both."""

    line: int
    isin: str
    name: str
    quantity: Quantity


class Statement(NamedTuple):
    """Of one account on one day, which the file may leave unsaid."""

    account: str
    day: date | None
    holdings: list[Held]


def read_statement(data: bytes) -> Statement:
    return _read_pages(messages.read_messages(data)) if messages.holds_messages(data) else _read_sheet(data)


def _read_pages(pages: list[Message]) -> Statement:
    subjects = set()
    for number, page in enumerate(pages, 1):
        if page.kind not in ("", "535"):
            text = _("This is an MT%(kind)s. A statement of holdings is an MT535.")
            raise messages.refuse(page.line, "not_a_statement", text, kind=page.kind)
        page.require_new()
        _check_page(page, number, is_last=number == len(pages))
        account = messages.read_text(page.require("GENL", "97A", "SAFE"))
        subjects.add((account, messages.read_day(page.require("GENL", "98", "STAT"))))
        if len(subjects) > 1:
            raise messages.refuse(page.line, "several_statements", _("A statement is of one account on one day."))
    return Statement(*subjects.pop(), [held for page in pages for held in _list_holdings(page)])


def _check_page(page: Message, number: int, *, is_last: bool) -> None:
    """A page that is missing, or a list of changes only, would pass for titles that are not there."""
    mark = page.require("GENL", "28E")
    expected = ("LAST", "ONLY") if is_last else ("MORE",)
    if mark.value.lstrip("0") not in [f"{number}/{word}" for word in expected]:
        raise messages.refuse(mark.line, "pages_missing", _("The statement needs all of its pages, once and in order."))
    if (code := page.find("GENL", "22F", "CODE")) and code.value.endswith("DELT"):
        raise messages.refuse(code.line, "only_changes", _("This statement lists only changes. Use a complete one."))


def _list_holdings(page: Message) -> Iterator[Held]:
    parts: list[Message] = []
    for one in page.fields:
        if (one.tag, one.value) == ("16R", "FIN"):
            parts.append(Message(one.line, page.kind))
        elif one.sequence == "FIN":
            parts[-1].fields.append(one)
    for part in parts:
        isin, description = messages.read_security(part.require("FIN", "35B"))
        quantity = messages.read_quantity(part.require("FIN", "93B", "AGGR"))
        yield Held(part.line, isin, description.removeprefix("/MX/").replace("/", " "), quantity)


def _read_sheet(data: bytes) -> Statement:
    lacking = _("This is neither an MT535 nor a sheet with the columns Títulos, and ISIN or Emisora and Serie.")
    found, places = columns.find_sheet(
        data, lambda names: "titles" in names and not names.isdisjoint({"isin", "ticker", "emisora"}), lacking
    )
    units.check_notes([*found.above, found.header])
    figures = values.Figures(found, sizes=[places["titles"]])
    days = values.Days(found, [places["day"]] if "day" in places else [])
    subjects = set()
    holdings = []

    def take(row: Row, number: int) -> None:
        if records.is_total(row):
            return
        account, isin, ticker, emisora, serie = (
            (columns.read_optional(row, places, name, values.as_name) or "").upper()
            for name in ("account", "isin", "ticker", "emisora", "serie")
        )
        name = f"{emisora} {serie}".strip() or ticker
        titles = records.cell(row, places["titles"], figures.read_count)
        if not (isin or name):
            raise records.BadCell(places["titles"], Refusal("no_security", _("This row names no security.")))
        subjects.add((account, columns.read_optional(row, places, "day", days.read)))
        if len(subjects) > 1:
            text = _("Row %(row)s is of another account or day. A statement is of one account on one day.")
            raise Refusal("several_statements", text, attr="sheet", row=number)
        holdings.append(Held(number, isin[:35], name[:60], Quantity(Decimal(titles))))

    records.each_row(found, LIMITS, take)
    if not holdings:
        raise Refusal("no_rows", _("The sheet has no rows under its header."), attr="sheet")
    return Statement(*subjects.pop(), holdings)
