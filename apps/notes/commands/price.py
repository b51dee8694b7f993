"""`cebur price`: goes from a note's yield to its price, or back, with no database."""

import json
from decimal import Decimal

from apps.core import console, dates, numbers
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.notes.commands import inputs
from apps.notes.rules import asking
from apps.notes.rules.answers import describe_quote
from apps.notes.rules.pricing import Pricer

_LABELS = {
    "clean": _("Clean price"),
    "accrued": _("Accrued interest"),
    "yield": _("Yield"),
    "spread": _("Spread"),
    "discount_rate": _("Discount rate"),
    "cash": _("Cash"),
}


def main(argv: list[str]) -> int:
    parser = inputs.make_parser("price", "Price a note from its yield or its spread, or find that from its price.")
    read_rate = inputs.read_with(numbers.read_rate)
    read_day = inputs.read_with(dates.read_day)
    parser.add_argument("--on", type=read_day, required=True, metavar="DATE", help="the settlement date")
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--yield", type=read_rate, metavar="Y", help="in percent, for a note with no reference")
    add("--spread", type=read_rate, metavar="S", help="in points, for a floating note; or --spread=-0.05")
    add("--price", type=inputs.read_with(numbers.read_price), metavar="CLEAN", help="of a title, in its currency")
    options = parser.parse_args(argv)
    [(given, figure)] = [(name, value) for name in asking.GIVEN if (value := getattr(options, name)) is not None]

    note = inputs.load_note(options)
    with inputs.naming_mistakes("--"):
        pricer = Pricer(note, options.on)
        answer = describe_quote(pricer, asking.find_quote(pricer, given, figure), asking.check_titles(options.titles))
    if answer["cash"] is None:
        message = _("The cash needs the UDI of %(day)s, which is missing.")
        console.warn([Problem("no_fixing", message, params={"day": options.on})])
    print(json.dumps(answer, indent=2) if options.json else _draw_table(answer, note.terms.currency))
    return 0


def _draw_table(answer: dict[str, str | None], currency: str) -> str:
    say = console.translator()
    units = {"clean": currency, "accrued": currency, "cash": "MXN"}
    rows = [
        [say(_LABELS[name]), "-" if figure is None else f"{Decimal(figure):,f}", units.get(name, "%")]
        for name, figure in answer.items()
    ]
    return console.table(rows, left=[0, 2])
