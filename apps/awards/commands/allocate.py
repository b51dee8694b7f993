"""`cebur allocate`: allocates a sheet of bids, with no database."""

import argparse
import gc
import json
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path

from apps.awards.rules.allocation import Allocation, Book
from apps.awards.rules.prices import Method
from apps.awards.rules.summary import summary
from apps.bids.rules.entry import LARGEST, quote_rate
from apps.bids.rules.sheet import COMMAND_LIMITS, Sheet, read_sheet
from apps.convocatorias.rules.sizing import Sizing
from apps.convocatorias.rules.terms import LARGEST_NONCOMPETITIVE
from apps.core import console, numbers
from apps.core.calendar import FIRST_DAY
from apps.core.money import FACE_VALUE, amount_in, face_of, has_places, is_whole_titles, pesos, scaled
from apps.core.refusals import Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets.reading import fold
from apps.core.sheets.records import warn_of_unread
from apps.notes.rules.conditions import Conditions
from apps.notes.rules.issues import RATE_PLACES
from apps.notes.rules.terms import LONGEST_SHORT_TERM, LONGEST_TERM, Terms, find_problems


def main(argv: list[str]) -> int:
    options = _parser().parse_args(argv)
    # Nothing here forms a cycle, and on a large book the collector would take a third of the time.
    gc.disable()
    method = _choose_method(options)
    data = console.read_file(options.sheet, COMMAND_LIMITS.size)
    sheet = read_sheet(
        data,
        limits=COMMAND_LIMITS,
        unit=options.unit,
        takes_noncompetitive=options.noncompetitive is not None,
    )
    console.warn(warn_of_unread(sheet.ignored_columns))
    lines = ((folio, o[0], o[1], o[2]) for folio, o in zip(sheet.folios, sheet.offers, strict=True))
    book = Book(lines, method, _identify_firms(sheet) if options.cap else None)
    allocation = book.allocate(method.sizing.count_titles(options.amount), cutoff=options.cutoff, top_up=options.top_up)
    print(_as_json(sheet, allocation) if options.json else _as_tables(sheet, allocation))
    return 0


def _identify_firms(sheet: Sheet) -> dict[int, str]:
    """Returns each folio's bidder. Names that differ only in case, accents or punctuation are one firm."""
    identify = cache(lambda name: fold(name) or name)
    firms = {folio: identify(name) for folio, name in zip(sheet.folios, sheet.bidders, strict=True)}
    if unnamed := next((folio for folio, firm in firms.items() if not firm), None):
        message = _("With --cap, every bid needs its firm in the column “bidder”. Folio %(folio)s has none.")
        raise Refusal("bidder_missing", message, folio=unnamed)
    return firms


def _choose_method(options: argparse.Namespace) -> Method:
    if options.coupon_days is None and options.days > LONGEST_SHORT_TERM:
        raise Refusal("term_invalid", _("With --days over 364 the note is priced by its coupons. Give --coupon-days."))
    if options.unit == "UDI" and options.udi is None:
        raise Refusal("udi_required", _("Amounts in UDIs need the UDI's value. Give --udi."))
    return Method(
        options.mode,
        options.tie,
        options.basis,
        options.days,
        options.reference_rate,
        options.price_decimals,
        conditions=None if options.coupon_days is None else _assume_conditions(options),
        sizing=Sizing(options.unit, options.udi),
        settlement_udi=options.udi,
        cap_percent=options.cap,
        noncompetitive_percent=options.noncompetitive,
    )


def _assume_conditions(options: argparse.Namespace) -> Conditions:
    """A sheet has no dates, so the note settles as it is issued, and no holiday moves a period."""
    terms = Terms.with_defaults(
        issue_date=FIRST_DAY,
        days=options.days,
        basis=options.basis,
        coupon_days=options.coupon_days,
        reference="reference" if options.reference_rate else "",
        accrual="nominal",
        rate_decimals=RATE_PLACES,
    )
    refuse_any(replace(problem, attr="--coupon-days") for problem in find_problems(terms))
    return Conditions(terms=terms, settles_on=FIRST_DAY)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="cebur allocate", description="Allocate a CSV or XLSX sheet of bids.")
    add = parser.add_argument
    add("sheet", type=Path, metavar="SHEET", help="columns amount, percent and rate; optional folio, bidder, client")
    add("--amount", type=_amount, required=True, metavar="PESOS", help="the amount that the issuer chooses")
    add("--mode", choices=["single", "weighted"], default="single")
    add("--tie", choices=["prorata", "peps"], default="prorata", help="how the last rate is shared")
    add("--cutoff", type=_rate, metavar="RATE", help="leave out the bids above this rate")
    add("--top-up", action="store_true", help="the underwriter takes any shortfall")
    add("--cap", type=_between(1, 100), metavar="PERCENT", help="of the amount, that one bidder may win")
    part = _between(1, LARGEST_NONCOMPETITIVE)
    add("--noncompetitive", type=part, metavar="PERCENT", help="of the amount, for the bids whose rate is NC")
    add("--basis", choices=["yield", "discount"], default="yield")
    add("--days", type=_between(1, LONGEST_TERM), default=360, help="the term (default 360)")
    add("--reference-rate", type=_reference, default=Decimal(0), metavar="RATE", help="when the bids are spreads")
    add("--price-decimals", type=_between(0, 8), default=4, metavar="N")
    add("--coupon-days", type=_between(1, LONGEST_TERM), metavar="N", help="price by coupons, paid every N days")
    add("--udi", type=_udi, metavar="VALUE", help="the note is in UDIs, which are worth this many pesos")
    add("--unit", choices=["MXN", "UDI"], default="MXN", help="of the amount and the bids")
    add("--json", action="store_true")
    return parser


def _option(text: str, read: Callable[[str], Decimal], valid: Callable[[Decimal], bool], wanted: str) -> Decimal:
    try:
        value = read(text)
    except Refusal as refusal:
        raise argparse.ArgumentTypeError(f"{text}: {refusal.detail(console.translator())}") from None
    if not valid(value):
        raise argparse.ArgumentTypeError(f"{text} is not {wanted}")
    return value


def _amount(text: str) -> Decimal:
    wanted = "a multiple of $100, from $100 to $1,000,000,000,000"
    return _option(text, numbers.read_amount, lambda v: 0 < v <= LARGEST and is_whole_titles(v), wanted)


def _rate(text: str) -> Decimal:
    return _option(text, numbers.read_rate, lambda v: -100 < v < 100, "a rate between -100 and 100")


def _reference(text: str) -> Decimal:
    wanted = f"a rate from 0 to below 100, with at most {RATE_PLACES} decimals"
    return _option(text, numbers.read_rate, lambda v: 0 <= v < 100 and has_places(v, RATE_PLACES), wanted)


def _udi(text: str) -> Decimal:
    wanted = "a value from 1 to below 1,000, with at most 6 decimals"
    return _option(text, numbers.read_rate, lambda v: 1 <= v < 1000 and has_places(v, 6), wanted)


def _between(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and len(text) < 9 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text} is not a whole number from {low} to {high}")
        return int(text)

    return read


def _as_json(sheet: Sheet, allocation: Allocation) -> str:
    # Written by hand: only digits go in, and json.dumps over 100,000 dicts doubles the run.
    won = {}
    for fill in allocation.all_fills:
        price = f"{scaled(fill.price, allocation.method.price_decimals):f}"
        for folio, titles, cash in zip(fill.level.folios, fill.titles, fill.centavos, strict=True):
            if titles:
                won[folio] = f'"{titles * FACE_VALUE}.00", "price": "{price}", "cash": "{cash // 100}.{cash % 100:02}"'
    lost = '"0.00", "price": null, "cash": "0.00"'
    for folio, titles in allocation.trims.items():
        won[folio] = f'{won.get(folio, lost)}, "trimmed_to": "{titles * FACE_VALUE}.00"'
    rate = cache(quote_rate)
    bids = ",\n".join(
        f'{{"folio": {folio}, "rate": "{rate(offer.rate_bp)}", "allocated": {won.get(folio, lost)}}}'
        for folio, offer in sorted(zip(sheet.folios, sheet.offers, strict=True))
    )
    figures = summary(allocation)
    if allocation.noncompetitive is not None:
        figures["noncompetitive"] = str(allocation.noncompetitive)
    return f'{json.dumps(figures)[:-1]}, "bids": [\n{bids}]}}'


def _as_tables(sheet: Sheet, allocation: Allocation) -> str:
    say = console.translator()
    if allocation.is_void and sheet.offers and all(offer.rate_bp is None for offer in sheet.offers):
        return say(_("The auction is void: no competitive bid sets a rate."))
    if allocation.is_void:
        return say(_("The auction is void: the valid bids do not make up an issue of $10,000."))
    currency = "UDI" if allocation.method.settlement_udi else "MXN"
    figures = [
        [say(_("Amount issued")), amount_in(allocation.amount, currency)],
        [say(_("Cut-off")), f"{allocation.cutoff}%"],
        [say(_("Single rate") if allocation.method.mode == "single" else _("Weighted rate")), f"{allocation.rate}%"],
        [say(_("Taken by the underwriter")), amount_in(allocation.top_up, currency)],
        [say(_("Proceeds")), pesos(allocation.proceeds)],
        [say(_("Bid-to-cover")), f"{allocation.bid_to_cover}"],
    ]
    if allocation.noncompetitive is not None:
        figures.append([say(_("To non-competitive bids")), amount_in(allocation.noncompetitive, currency)])
    shares = {share.folio: share for share in allocation.shares()}
    headings = (_("Folio"), _("Bidder"), _("Amount"), _("Percent"), _("Rate"), _("Allocated"), _("Price"), _("Cash"))
    rows = [[say(heading) for heading in headings]]
    for folio, offer, bidder in sorted(zip(sheet.folios, sheet.offers, sheet.bidders, strict=True)):
        share = shares.get(folio)
        asked = [f"{face_of(offer.titles):,}" if offer.titles else "", f"{offer.percent}%" if offer.percent else ""]
        got = [f"{face_of(share.titles):,}", f"{share.price:f}", f"{scaled(share.centavos, 2):,}"] if share else None
        name = " / ".join(filter(None, [bidder, offer.client]))
        rows.append([str(folio), name, *asked, offer.quote, *(got or ["0.00", "-", "0.00"])])
        if allocation.trims:
            rows[-1].append(f"{face_of(allocation.trims[folio]):,}" if folio in allocation.trims else "")
    if allocation.trims:
        rows[0].append(say(_("Trimmed to")))
    return f"{console.table(figures, left=[0])}\n\n{console.table(rows, left=[1])}"
