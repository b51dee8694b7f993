"""`notes-1.json` holds coupons, accruals and auction prices that the first release worked out."""

import json
from datetime import date
from decimal import Decimal
from pathlib import Path

from apps.core.money import centavos
from apps.notes.rules.bases import price_by_bases
from apps.notes.rules.terms import FIRST_CONVENTIONS
from tests.notes.samples import market_of, note_of

RELEASED = json.loads((Path(__file__).parents[1] / "formats/notes-1.json").read_text())


def test_a_released_note_pays_and_accrues_what_it_did_to_the_centavo():
    for case in RELEASED["notes"]:
        terms = {name: case[name] for name in ("issue_date", "days", "coupon_days", "rate", "reference")}
        note = note_of(market_of(**{case["reference"]: case["values"]}), **terms, **FIRST_CONVENTIONS)
        titles = case["titles"]
        paid = [[str(one.period.paid_on), centavos(titles * one.interest)] for one in note.list_payments()]
        assert paid == case["coupons"], terms
        for text, accrued in case["accrued"].items():
            day = date.fromisoformat(text)
            assert note.convert(titles, note.charge_accrued(day), day) == accrued, (terms, day)


def test_the_bases_price_a_winner_as_they_did():
    for case in RELEASED["prices"]:
        reference = Decimal(case["reference_rate"])
        price = price_by_bases(
            100,
            note_rate=None if case["basis"] == "discount" else reference + Decimal(case["issue_rate"]),
            paid_rate=reference + Decimal(case["paid_rate"]),
            days=case["days"],
            places=case["price_decimals"],
        )
        assert str(price) == case["price"], case
