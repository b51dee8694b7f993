"""`cebur schedule`: lists what a note pays, with no database."""

import json
from collections import defaultdict
from datetime import date
from decimal import Decimal

from apps.core import console, numbers
from apps.core.refusals import translatable as _
from apps.notes.commands import inputs
from apps.notes.rules import asking
from apps.notes.rules.answers import describe_line
from apps.notes.rules.statement import Line, list_lines
from apps.rates.rules.market import Gap, Series

_HEADINGS = {
    "starts": _("Starts"),
    "ends": _("Ends"),
    "paid_on": _("Paid on"),
    "days": _("Days"),
    "rate": _("Rate"),
    "interest": _("Interest"),
    "principal": _("Principal"),
    "withheld": _("ISR withheld"),
}
_CASH = ("interest", "principal", "withheld")


def main(argv: list[str]) -> int:
    parser = inputs.make_parser("schedule", "List what a note pays, period by period.")
    read_rate = inputs.read_with(numbers.read_rate)
    parser.add_argument("--withholding", type=read_rate, metavar="PERCENT", help="the yearly rate of ISR")
    options = parser.parse_args(argv)
    note = inputs.load_note(options)
    with inputs.naming_mistakes("--"):
        lines = list_lines(note, asking.check_titles(options.titles), asking.make_withholding(options.withholding))
    if options.json:
        print(json.dumps({"periods": [describe_line(line) for line in lines]}, indent=2))
    else:
        print(_draw_table(lines, is_taxed=options.withholding is not None), *_name_gaps(lines), sep="\n\n")
    return 0


def _draw_table(lines: list[Line], *, is_taxed: bool) -> str:
    say = console.translator()
    names = [name for name in _HEADINGS if is_taxed or name != "withheld"]
    rows = [[say(_("Period")), *(say(_HEADINGS[name]) for name in names)]]
    for line in lines:
        described = describe_line(line)
        rows.append([str(line.payment.period.number), *(_write_cell(name, described[name]) for name in names)])
    return console.table(rows, left=[1, 2, 3])


def _write_cell(name: str, value: str | int | None) -> str:
    if value is None:
        return "-"
    return f"{Decimal(value):,}" if name in _CASH else str(value)


def _name_gaps(lines: list[Line]) -> list[str]:
    """Returns a sentence for each series that lacks values."""
    missing: dict[str, set[date]] = defaultdict(set)
    for line in lines:
        for gap in line.payment.gaps:
            missing[str(gap.series)].update(gap.days)
    message = console.translator()(_("Days without a value of %(series)s (%(count)s): %(days)s"))
    gaps = [Gap(Series(name), tuple(sorted(days))) for name, days in missing.items()]
    return [message % {"series": gap.series, "count": f"{len(gap.days):,}", "days": gap.name_days()} for gap in gaps]
