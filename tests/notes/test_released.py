"""`notes-1.json` holds coupons, accruals and auction prices that the first release worked out."""

import json
from datetime import date
from decimal import Decimal
from pathlib import Path

from apps.core.money import centavos, scaled, units
from apps.notes.rules.issues import RATE_PLACES, BasesPrices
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
        prices = BasesPrices(
            is_discounted=case["basis"] == "discount", days=case["days"], reference_rate=Decimal(case["reference_rate"])
        )
        note_rate, paid_rate = (units(Decimal(case[name]), RATE_PLACES) for name in ("issue_rate", "paid_rate"))
        price = prices.find_clean(note_rate=note_rate, paid_rate=paid_rate, places=case["price_decimals"])
        assert str(scaled(price, case["price_decimals"])) == case["price"], case
