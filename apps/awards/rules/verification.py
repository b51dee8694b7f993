"""Checks a record, and a receipt against it, trusting nothing but the arithmetic."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import islice, zip_longest

from apps.awards.rules import book_checks, direct_record, orders
from apps.awards.rules import record as formats
from apps.awards.rules.allocation import Allocation, Book, Stated
from apps.awards.rules.conditions_text import read_conditions, read_figure
from apps.awards.rules.prices import PER_BASIS_POINT, Method
from apps.awards.rules.summary import summary
from apps.bids.rules import chain
from apps.bids.rules.entry import NONCOMPETITIVE
from apps.convocatorias.rules.schedule import TO_DECIDE, is_same_closing_day
from apps.convocatorias.rules.sizing import AT_FACE, Sizing
from apps.convocatorias.rules.terms import share_problems
from apps.core.console import printable
from apps.core.money import scaled, titles_of, units
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.signing import Document, digest, lineage, signature_holds
from apps.notes.rules.terms_text import restore_terms

MOST_FAULTS = 10
# The codes of faults that are no evidence against the record.
NO_SIGNER = "no_signer"
WRONG_RECEIPT = "wrong_receipt"
Faults = Iterator[Problem]
# A check's name and label, and what runs it if this copy allows.
_Step = tuple[str, str, Callable[[], Faults] | None]


@dataclass(frozen=True)
class Check:
    """`faults` is None when this copy of the record does not allow the check."""

    name: str
    label: str
    faults: list[Problem] | None

    @property
    def status(self) -> str:
        if self.faults is None:
            return "skipped"
        return "failed" if self.faults else "passed"


def verify(
    record: Document,
    *,
    receipt: Document | None = None,
    key: str | None = None,
    also: Sequence[str] = (),
    needs_signer: bool = False,
    is_from_anyone: bool = False,
) -> list[Check]:
    """Runs every check that this copy allows. `key` is the one that the user trusts, and `also` any others.

    Anyone can sign a record. With `needs_signer` it fails unless a key or a receipt says who must have.
    Pricing by coupons can be made to take minutes, so with `is_from_anyone` only a trusted record is priced so.
    """
    is_open = record.get("scope") != formats.CHAIN
    trusted = [] if key is None else [key, *also]
    checks_signer = bool(trusted) or receipt is not None or needs_signer
    signature = _("The signature holds, and is by a key that you trust") if checks_signer else _("The signature holds")
    is_stranger = is_from_anyone and bool(_faults(lambda: _signature(record, trusted, receipt, needs_signer)))
    recomputes = is_open and not (is_stranger and "conditions" in record)
    steps: list[_Step] = [
        ("signature", signature, lambda: _signature(record, trusted, receipt, needs_signer)),
        ("chain", _("The chain is whole, from the convocatoria to the last folio"), lambda: _chain(record)),
        ("times", _("Every bid is in time order and within the window"), lambda: _times(record)),
        ("decision", _("The decision keeps to the convocatoria"), lambda: _decision(record)),
        ("book", _("The book is the one that was sealed"), (lambda: _book(record)) if is_open else None),
        ("allocation", _("The allocation recomputes"), (lambda: _allocation(record)) if recomputes else None),
    ]
    if book_checks.is_of_a_book(record):
        steps[2:] = _list_steps_of_book(record, is_open=is_open, is_stranger=is_stranger)
    if record.get("format") == direct_record.FORMAT:
        sums = (lambda: direct_record.check_sums(record, _read_method(record))) if recomputes else None
        steps[1:] = [
            ("times", _("Every purchase was confirmed in time"), lambda: direct_record.check_confirmations(record)),
            ("allocation", _("The purchases add up, and their price and cash recompute"), sums),
        ]
    if receipt is not None:
        steps.append(("receipt", _("The receipt's bids are in the record"), lambda: _receipt(record, receipt, trusted)))
    return [Check(name, label, None if step is None else _faults(step)) for name, label, step in steps]


def _list_steps_of_book(record: Document, *, is_open: bool, is_stranger: bool) -> list[_Step]:
    def run(check: Callable[[Document], book_checks.Findings]) -> Callable[[], Faults]:
        return lambda: _word(check(record))

    results = record.get("results")
    states_prices = isinstance(results, list) and any(isinstance(one, dict) and "price" in one for one in results)
    prices = None if is_stranger else (lambda: _prices_of_book(record))
    allotments = _("Each allotment is within its demand, and they add up to the amount")
    return [
        ("times", _("Every order is in time order and before the close"), run(book_checks.check_times)),
        ("decision", _("The amounts keep to the deal's maximum"), run(book_checks.check_decision)),
        ("book", _("The book is the one that was sealed"), run(book_checks.check_orders) if is_open else None),
        ("allocation", allotments, run(book_checks.check_allotments) if is_open else None),
        *([("prices", _("Each price follows from its rate"), prices)] if states_prices else []),
    ]


def _prices_of_book(record: Document) -> Faults:
    for terms, result in zip(record["terms"]["tranches"], record["results"], strict=True):
        if result["rate"] is not None:
            # A tranche's result has the parts of an auction's record that a price depends on.
            method = _read_method({"suspensions": [], **result, "terms": terms, "decision": result})
            rate = units(read_figure(result["rate"]), 2) * PER_BASIS_POINT
            price = scaled(method.price(paid_rate=rate, issue_rate=rate), method.price_decimals)
            yield from _differs(f"{terms['ticker']}: price", result["price"], f"{price:f}")


def _word(findings: book_checks.Findings) -> Faults:
    for message, params in findings:
        yield Problem("differs", message, None, {name: printable(str(value)[:200]) for name, value in params.items()})


def holds(checks: list[Check]) -> bool:
    return not any(check.faults for check in checks)


def _faults(step: Callable[[], Faults]) -> list[Problem]:
    try:
        return list(islice(step(), MOST_FAULTS))
    except Refusal as refusal:
        return refusal.problems
    except KeyError as error:
        return [_fault(_("The field %(name)s is missing."), name=error)]
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, RecursionError):
        return [_fault(_("A field that this check needs is not written as the format says."))]


def _fault(message: str, *, code: str = "differs", **params: object) -> Problem:
    """Builds a fault that is safe to print.

    The params may come from the file, which could hold any character at any length.
    """
    return Problem(code, message, None, {name: printable(str(value)[:200]) for name, value in params.items()})


def _differs(what: str, stated: object, computed: object) -> Faults:
    if stated != computed:
        message = _("%(what)s is %(stated)s in the record, and recomputes as %(computed)s.")
        yield _fault(message, what=what, stated=json.dumps(stated), computed=json.dumps(computed))


def _is_trusted(record: Document, trusted: list[str], receipt: Document | None) -> bool:
    """Says whether it was signed by a trusted key, by one that it handed over to, or by one that a trusted receipt
    names as earlier.
    """
    if receipt and signature_holds(receipt) and any(key in trusted for key in lineage(receipt)):
        trusted = [*trusted, *lineage(receipt)]
    return any(key in trusted for key in lineage(record))


def _share_a_key(record: Document, receipt: Document) -> bool:
    return receipt["public_key"] in lineage(record) or record["public_key"] in lineage(receipt)


def is_brief(record: Document) -> bool:
    return record["scope"] == formats.CHAIN and record["version"] in formats.BRIEF_VERSIONS.values()


def _signature(record: Document, trusted: list[str], receipt: Document | None, needs_signer: bool) -> Faults:
    if not signature_holds(record):
        yield _fault(_("The record was changed after it was signed."))
    if trusted:
        if not _is_trusted(record, trusted, receipt):
            yield _fault(_("It is signed with a key other than the trusted one."))
    elif receipt is not None:
        if not (signature_holds(receipt) and _share_a_key(record, receipt)):
            yield _fault(_("The receipt does not vouch for the key that signed the record."))
    elif needs_signer:
        message = _(
            "Anyone could have signed it. Save the platform's key from its page /verify/key/ and give it with --key, "
            "or give one of your receipts with --receipt. --any-key checks the arithmetic alone."
        )
        yield _fault(message, code=NO_SIGNER)
    if (record["format"], record["version"]) == (direct_record.FORMAT, direct_record.VERSION):
        return
    versions = formats.BRIEF_VERSIONS if is_brief(record) else formats.VERSIONS
    known = [(formats.FORMAT, versions.get(record["terms"]["version"])), (orders.RECORD_FORMAT, orders.VERSION)]
    if (record["format"], record["version"]) not in known:
        yield _fault(_("This version of cebur does not know the record's format."))


def _chain(record: Document) -> Faults:
    previous = digest(record["terms"])
    yield from _differs("terms_hash", record["terms_hash"], previous)
    for folio, row in enumerate(record["chain"], 1):
        if row["folio"] != folio:
            yield _fault(_("Folio %(folio)s is missing or out of place."), folio=folio)
            return
        link = chain.link(previous=previous, folio=folio, received_at=row["received_at"], commitment=row["commitment"])
        if link != row["link"]:
            yield _fault(_("The chain breaks at folio %(folio)s."), folio=folio)
        previous = row["link"]
    yield from _differs("head", record["head"], previous)


def _rounds(record: Document) -> list[Document]:
    """Returns the dates as they were published and after each suspension, each with the close that it came to have."""
    rounds = [record["terms"], *record["suspensions"]]
    for extension in record.get("extensions", []):
        rounds[extension["round"]] = rounds[extension["round"]] | {"closes_at": extension["closes_at"]}
    return rounds


def _extensions(record: Document) -> Faults:
    moment = datetime.fromisoformat
    closes = dict(enumerate(moment(dates["closes_at"]) for dates in (record["terms"], *record["suspensions"])))
    for extension in record.get("extensions", []):
        before = closes[extension["round"]]
        after = closes[extension["round"]] = moment(extension["closes_at"])
        if not (moment(extension["at"]) < before < after and is_same_closing_day(before, after)):
            yield _fault(_("The window was extended after it had closed, or not to a later time of the same day."))


def _read_sizing(record: Document) -> Sizing:
    terms = record["terms"]
    if terms["version"] == 1 or terms["note"]["currency"] == "MXN":
        return AT_FACE
    return Sizing(terms["amount_unit"], read_figure(_rounds(record)[-1]["issue_udi"]))


def _times(record: Document) -> Faults:
    yield from _extensions(record)
    moment = datetime.fromisoformat
    windows = []
    for dates, following in zip_longest(_rounds(record), record["suspensions"]):
        closes = moment(dates["closes_at"])
        windows.append((moment(dates["opens_at"]), min(closes, moment(following["at"])) if following else closes))
    last = moment(record["terms"]["published_at"])
    for row in record["chain"]:
        at = moment(row["received_at"])
        if at < last or not any(opens <= at < closes for opens, closes in windows):
            yield _fault(_("Folio %(folio)s is out of time order, or outside the window."), folio=row["folio"])
        last = at


def _decision(record: Document) -> Faults:
    terms = record["terms"]
    decision = record["decision"]
    decided_at = datetime.fromisoformat(decision["at"])
    amount = read_figure(record["result"]["amount"])
    waited = decided_at - datetime.fromisoformat(_rounds(record)[-1]["closes_at"])
    after_the_bids = all(datetime.fromisoformat(row["received_at"]) <= decided_at for row in record["chain"][-1:])
    may_be_early = decision["ending"] == "declared" and not amount and after_the_bids
    is_early = waited.total_seconds() < 0
    is_late = waited >= TO_DECIDE
    if (is_early and not may_be_early) or (is_late and decision["ending"] in ("chosen", "declared")):
        yield _fault(_("The decision was not taken within the two hours after the close."))
    # A brief copy withholds the amount that the issuer chose.
    chosen = read_figure(terms["maximum"] if is_brief(record) else decision["amount"] or "0")
    sizing = _read_sizing(record)
    if titles_of(amount) > sizing.count_titles(chosen) or chosen > read_figure(terms["maximum"]):
        yield _fault(_("The amount is above the one chosen, or above the maximum."))
    together = sizing.value_face(amount) + sum(read_figure(other["amount"]) for other in record["linked"])
    if terms["shared_maximum"] and together > read_figure(terms["shared_maximum"]):
        yield _fault(_("The linked issues together exceed their shared maximum."))


def _book(record: Document) -> Faults:
    yield from _differs("len(book)", len(record["book"]), len(record["chain"]))
    for bid, row in zip(record["book"], record["chain"], strict=False):
        commitment = chain.commitment(salt=bid["salt"], content=bid, owner=bid["owner"])
        if (bid["folio"], commitment) != (row["folio"], row["commitment"]):
            yield _fault(_("Folio %(folio)s is not the bid that was sealed."), folio=row["folio"])
    yield from _differs("book_digest", record["book_digest"], formats.book_digest(record))


def _read_method(record: Document) -> Method:
    terms = record["terms"]
    dates = _rounds(record)[-1]
    issue_date = date.fromisoformat(dates["issue_date"])
    days = (date.fromisoformat(terms["maturity_date"]) - issue_date).days
    if terms["price_decimals"] not in range(9):
        raise ValueError("price_decimals")
    reference = read_figure(record["decision"]["reference_rate"] or "0")
    method = Method(terms["mode"], terms["tie"], terms["basis"], days, reference, terms["price_decimals"])
    if terms["version"] == 1:
        return method
    shares = {name: terms.get(name) for name in ("cap_percent", "noncompetitive_percent")}
    refuse_any(share_problems(**shares))
    method = replace(method, **shares)
    sizing = _read_sizing(record)
    if sizing.udi:
        method = replace(method, sizing=sizing, settlement_udi=read_figure(dates["settlement_udi"]))
    if terms["pricing"] == "bases":
        return method
    note = restore_terms(terms["note"])
    if not terms["is_reopening"]:
        note = replace(note, issue_date=issue_date, days=days)
    settles_on = date.fromisoformat(dates["settlement_date"])
    conditions = read_conditions(record["conditions"], note, settles_on=settles_on, is_reopening=terms["is_reopening"])
    return replace(method, conditions=conditions)


def _recomputed(record: Document) -> Allocation:
    decision = record["decision"]
    method = _read_method(record)
    if decision["ending"] != "chosen":
        return Allocation(method)
    struck = {row["folio"] for row in record["struck"]}
    lines = [
        (
            bid["folio"],
            bid["amount"] and titles_of(read_figure(bid["amount"])),
            bid["percent"],
            None if bid["rate"] == NONCOMPETITIVE else units(read_figure(bid["rate"]), 2),
        )
        for bid in record["book"]
        if bid["folio"] not in struck
    ]
    if any(line[2] not in range(1, 101) for line in lines if line[2]):
        raise ValueError("percent")
    cutoff = read_figure(decision["cutoff"]) if decision["cutoff"] else None
    if any(line[3] is None and (line[2] or not method.noncompetitive_percent) for line in lines):
        raise ValueError("rate")
    if method.cap_percent is None:
        book = Book(lines, method)
    elif record["scope"] == formats.DISCLOSED:
        book = Book(lines, method, stated=_read_stated(record))
    else:
        book = Book(lines, method, dict(enumerate(record["firms"], 1)))
    chosen = method.sizing.count_titles(read_figure(decision["amount"]))
    return book.allocate(chosen, cutoff=cutoff, top_up=decision["top_up"])


def _read_stated(record: Document) -> Stated:
    trims = {row["folio"]: titles_of(read_figure(row["counted"])) for row in record["trimmed"]}
    if any(titles < 0 for titles in trims.values()):
        raise ValueError("counted")
    return Stated(titles_of(read_figure(record["result"]["amount"])), trims)


def _allocation(record: Document) -> Faults:
    allocation = _recomputed(record)
    for name, value in formats.state_figures(summary(allocation), record["terms"]).items():
        yield from _differs(f"result.{name}", record["result"][name], value)
    for index, (stated, computed) in enumerate(zip_longest(record["awards"], formats.awards_of(allocation.shares()))):
        yield from _differs(f"awards[{index}]", stated, computed)
    trimmed = zip_longest(record.get("trimmed", []), formats.trimmed_of(allocation.trims))
    for index, (stated, computed) in enumerate(trimmed):
        yield from _differs(f"trimmed[{index}]", stated, computed)


def _receipt_of_book(record: Document, receipt: Document) -> Faults:
    if receipt.get("book") != record["terms"].get("book"):
        message = _("The receipt is of another deal, %(other)s. Use a receipt of %(ticker)s.")
        yield _fault(message, code=WRONG_RECEIPT, other=receipt["ticker"], ticker=record["terms"]["ticker"])
    elif receipt["terms_hash"] != record["terms_hash"]:
        yield _fault(_("The record's terms are not those under which the receipt was given."))
    else:
        yield from _word(book_checks.check_receipt(record, receipt))


def _receipt(record: Document, receipt: Document, trusted: list[str]) -> Faults:
    if not signature_holds(receipt):
        yield _fault(_("The receipt was changed after it was signed."), code=WRONG_RECEIPT)
        return
    are_both_trusted = all(any(key in trusted for key in lineage(one)) for one in (record, receipt))
    if not (are_both_trusted or _share_a_key(record, receipt)):
        yield _fault(_("The receipt is signed with another key than the record."), code=WRONG_RECEIPT)
        return
    if book_checks.is_of_a_book(record) or book_checks.is_of_a_book(receipt):
        yield from _receipt_of_book(record, receipt)
        return
    if receipt["auction"] != record["terms"]["auction"]:
        message = _("The receipt is of another auction, %(other)s. Use a receipt of %(ticker)s.")
        yield _fault(message, code=WRONG_RECEIPT, other=receipt["ticker"], ticker=record["terms"]["ticker"])
        return
    if record["format"] == direct_record.FORMAT:
        yield from direct_record.check_receipt(record, receipt)
        return
    if receipt["terms_hash"] != record["terms_hash"]:
        yield _fault(_("The record's terms are not those under which the receipt was given."))
        return
    rows = {row["folio"]: (row["received_at"], row["commitment"], row["link"]) for row in record["chain"]}
    for bid in receipt["bids"]:
        owner = chain.owner_hash(owner_salt=bid["owner_salt"], bidder=receipt["bidder"], client=bid["client"])
        commitment = chain.commitment(salt=bid["salt"], content=bid, owner=owner)
        if rows.get(bid["folio"]) != (bid["received_at"], commitment, bid["link"]):
            yield _fault(_("Folio %(folio)s of the receipt is not in the record as it was sent."), folio=bid["folio"])
    if "firms" in record and len({record["firms"][bid["folio"] - 1] for bid in receipt["bids"]}) > 1:
        yield _fault(_("The record counts the receipt's bids against the caps of different firms."))
