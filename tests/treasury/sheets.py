"""Sheets of ACME's existing debt. The market's today is Monday 5 April 2027."""

import csv
import io

from apps.treasury.models import Load
from apps.treasury.services import loads
from tests.market import key

# It pays every 182 days: on 16 April and 15 October 2026, and next on 15 April 2027.
FIXED = {
    "ticker": "ACME 25",
    "issue_date": "2025-10-16",
    "maturity_date": "2028-10-12",
    "titles": "1000000",
    "rate": "9",
}


def write_sheet(*rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def submit(market, *rows):
    load_id = loads.submit_sheet(by=market.issuer, programme=market.programme, data=write_sheet(*rows), key=key())
    return Load.objects.get(id=load_id)


def load(market, *rows):
    loads.confirm_load(by=market.operator, load=submit(market, *rows), key=key())
