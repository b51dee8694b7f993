"""Two notes that the demo's issuer brought from elsewhere."""

from datetime import date, timedelta
from decimal import Decimal

from stdnum import isin

from apps.convocatorias.models import Programme
from apps.core import clock
from apps.core.forms import new_key
from apps.core.queries import bank_calendar
from apps.custody.models import Security
from apps.custody.services import accounts
from apps.demo import cast
from apps.demo.services import brokerage, stage
from apps.orders.models import Contract
from apps.treasury.models import Load
from apps.treasury.services import loads

_HEADER = "ticker,isin,issue_date,days,titles,reference,rate,coupon_days,custodian,held"


def load_existing_notes() -> None:
    """One matures in three weeks, ready to be rolled over. Neither pays today, which would keep it from loading."""
    issuer = stage.user("emisor")
    calendar = bank_calendar()
    today = clock.today()
    first, second = (stage.user(username).organisation.code for username in cast.BIDDERS[:2])
    rows = [_HEADER]
    for number, (ahead, rate, custodian) in enumerate(((21, "8.15", first), (70, "8.40", second)), 1):
        issued = calendar.following(today + timedelta(days=ahead)) - timedelta(days=364)
        # Labelled series, which the automatic tickers do not follow on from.
        ticker = f"{issuer.organisation.code} {issued.year % 100:02}{'XV'[number - 1]}"
        rows.append(f"{ticker},{_make_isin(number, issued)},{issued},364,800000,,{rate},364,{custodian},500000")
    programme = Programme.objects.filter(issuer=issuer.organisation).earliest("id")
    load_id = loads.submit_sheet(by=issuer, programme=programme, data="\n".join(rows).encode(), key=new_key())
    loads.confirm_load(by=stage.user("operador"), load=Load.objects.get(id=load_id), key=new_key())


def deposit_with_clients() -> None:
    """The brokerage's clients bring titles that were kept elsewhere, so that they have notes to value."""
    loaded = Security.objects.filter(note__loaded_on__isnull=False)
    for contract in Contract.objects.filter(number__in=brokerage.CONTRACTS.values()):
        for security in loaded:
            accounts.deposit(
                by=stage.user("operador"),
                account=contract.account,
                security=security,
                amount=Decimal(20_000),
                memo="",
                key=new_key(),
            )


def _make_isin(number: int, issued: date) -> str:
    return str(isin.from_natid("MX", f"DEMO{issued.year}{number}"))
