"""`cebur route-weights`: the SOR-MA5 weights of a sheet of statistics, with no database."""

import argparse
import json
from collections import defaultdict
from pathlib import Path

from apps.core import console
from apps.core.dates import read_day
from apps.core.money import rounded
from apps.routing.rules import sheet
from apps.routing.rules.weights import Day, read_alphas, weigh

_USUAL = ["BMV", "BIVA"]


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur route-weights", description="Weigh the venues by the Anexo 5 method.")
    parser.add_argument("sheet", type=Path, metavar="SHEET", help=f"CSV or XLSX, with {', '.join(sheet.COLUMNS)}")
    parser.add_argument("--as-of", required=True, metavar="DATE", help="the last day of the three months")
    parser.add_argument("--alphas", default="", metavar="A,B,…", help="13 weights, in column order (default: equal)")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(argv)
    as_of = read_day(options.as_of)
    alphas = read_alphas(options.alphas)
    by_symbol: dict[str, list[Day]] = defaultdict(list)
    read = sheet.read_sheet(console.read_file(options.sheet, sheet.LIMITS.size))
    console.warn(read.warnings)
    for day in read.days:
        by_symbol[day.symbol].append(day)
    named = {day.venue for days in by_symbol.values() for day in days}
    venues = _USUAL if named <= set(_USUAL) else sorted(named)
    weights = {
        symbol: {venue: f"{rounded(weight, 6):f}" for venue, weight in weigh(days, venues, as_of, alphas).items()}
        for symbol, days in sorted(by_symbol.items())
    }
    rows = [["", *venues], *([symbol, *found.values()] for symbol, found in weights.items())]
    print(json.dumps(weights) if options.json else console.table(rows, left=[0]))
    return 0
