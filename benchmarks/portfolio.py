"""A portfolio of 2,000 notes, valued from the database by the function that its page and its API call."""

import statistics
import subprocess
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.report import Line, seconds_of
from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor
from scripts.server import own_environment

NOTES, RUNS = 2000, 7
TODAY = date(2026, 3, 18)
# Of each ten notes: the terms, and the days that it may run for.
MIX: list[tuple[dict[str, Any], tuple[int, ...]]] = [
    *[({"reference": "tiie_fondeo"}, (28, 84, 168, 364))] * 3,
    ({"reference": "tiie_28"}, (84, 168, 364)),
    ({"basis": "discount"}, (28, 91, 182)),
    ({}, (28, 84, 168)),
    ({"reference": "tiie_fondeo"}, (1092, 1820)),
    *[({}, (1820, 2548, 3640))] * 2,
    ({"currency": "UDI"}, (3640, 5460)),
]


def _publish_rates(desk: Any) -> None:
    from apps.core.calendar import BankCalendar
    from apps.rates.services.values import publish_values

    days = [TODAY - timedelta(days=back) for back in range(400)]
    open_days = list(filter(BankCalendar().is_business_day, days))
    for code in ("tiie_fondeo", "tiie_28"):
        publish_values(by=desk, reference=code, values={day: 7 + Decimal(day.day) / 100 for day in open_days})
    publish_values(by=desk, reference="udi", values={day: Decimal("8.65") for day in days})


def _buy_notes(issuer: Any, buyer: Any, numbers: range, random: Random) -> list[Any]:
    """Each is part of the way through its life, has its past periods paid, and came by a settlement."""
    from apps.core.calendar import BankCalendar
    from apps.custody.models import Movement, Period
    from apps.custody.services import ledger, securities, settlement
    from apps.notes.rules.note import Note
    from apps.notes.rules.terms import Terms
    from apps.placements.models import Placement

    calendar = BankCalendar()
    seller, outside = ledger.own_account(issuer.id).id, ledger.outside().id
    account = ledger.own_account(buyer.organisation_id).id
    ledger.move(f"cash:{numbers}", Movement.DEPOSIT, "", (outside, account, None, 10**16))
    ceburs = []
    for number in numbers:
        given, spans = MIX[number % len(MIX)]
        days = random.choice(spans)
        issued = calendar.preceding(TODAY - timedelta(days=random.randint(1, days - 7)))
        rate = Decimal(random.randint(20, 150)) / 100 + (0 if "reference" in given else 7)
        terms = Terms.with_defaults(issue_date=issued, days=days, rate=rate, **given)
        cebur = securities.register_note(symbol=f"BENCH {number:05}", issuer=issuer, terms=terms)
        past = [one for one in Note(terms).periods if one.paid_on <= TODAY]
        dates = ({"starts": one.starts, "ends": one.ends, "paid_on": one.paid_on} for one in past)
        Period.objects.bulk_create(Period(note=cebur, number=n, rate=8, **one) for n, one in enumerate(dates, 1))
        titles = random.randint(1000, 500_000)
        facts = {"issuer": issuer, "lead": issuer, "titles": titles, "price": 100, "filed_at": buyer.last_login}
        placement = Placement.objects.create(security=cebur.security, **facts)
        ledger.move(placement.source, Movement.ISSUE, "", (outside, seller, cebur.pk, titles))
        source = f"{placement.source}:{buyer.organisation_id}"
        sides = (seller, account, cebur.pk, titles, titles * 10_000, issued, issued)
        settlement.instruct([settlement.Instruction(source, 0, Movement.PLACEMENT, "", *sides)])
        ceburs.append((cebur, rate))
    settlement.settle_due()
    return ceburs


def _write_vector(ceburs: list[Any]) -> bytes:
    """Yesterday's, so that every price has to be carried. It has 25,000 rows of 60 columns."""
    from apps.core.calendar import BankCalendar
    from apps.custody.queries.notes import load_notes
    from apps.notes.rules.pricing import Pricer

    day = TODAY - timedelta(days=1)
    notes = load_notes([cebur for cebur, _rate in ceburs], BankCalendar(), since=day)
    rest = ",12.345678" * 55
    rows = ["FECHA,TV,EMISORA,SERIE,PRECIO LIMPIO" + "".join(f",DATO {number}" for number in range(55))]
    for cebur, rate in ceburs:
        note = notes[cebur.pk]
        price = Pricer(note, day).find_clean(rate + Decimal("0.1")) * note.require_unit(day)
        kind = 91 if note.terms.is_long_term else 93
        rows.append(f"{day:%Y%m%d},{kind},{cebur.security.symbol.replace(' ', ',')},{price:.6f}{rest}")
    rows += [f"{day:%Y%m%d},I,OTRO,{number},99.5{rest}" for number in range(25_000 - len(ceburs))]
    return "\n".join(rows).encode()


def _value() -> list[float]:
    """Returns the seconds for a quarter of the notes and for all, and for the vector. It needs an empty database."""
    import django

    django.setup()
    from django.core.management import call_command
    from django.db import connection, transaction

    from apps.core import clock, sandbox
    from apps.core.calendar import at
    from apps.participants.models import Organisation, Role, User
    from apps.portfolio.queries.holdings import value_portfolio
    from apps.portfolio.queries.scopes import find_scope
    from apps.vectors.services import upload_vector

    call_command("migrate", verbosity=0)
    sandbox.create()
    sandbox.travel_to(at(TODAY, 9))
    issuer = Organisation.objects.create(code="BENCH", name="Bench", roles=[Role.ISSUER])
    firm = Organisation.objects.create(code="FUND", name="Fund", roles=[Role.TRADER, Role.DESK])
    buyer, desk = (
        User.objects.create(organisation=firm, username=role, role=role, last_login=clock.now()) for role in firm.roles
    )
    _publish_rates(desk)
    random = Random(24)

    def value_all(count: int) -> None:
        portfolio = value_portfolio(find_scope(buyer))
        assert len(portfolio.holdings) == count and all(one.value and one.cost for one in portfolio.holdings)

    seconds = []
    ceburs: list[Any] = []
    for count in (NOTES // 4, NOTES):
        with transaction.atomic():
            ceburs += _buy_notes(issuer, buyer, range(len(ceburs), count), random)
        uploading = seconds_of(partial(upload_vector, by=desk, sheet=_write_vector(ceburs)))
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
        seconds.append(statistics.median(seconds_of(partial(value_all, count)) for _run in range(RUNS)))
    return [*seconds, uploading]


def measure(folder: Path) -> Iterator[Line]:
    (folder := folder / "portfolio").mkdir()
    with services.running(Supervisor(), DataDir(folder), {}) as urls:
        environment = own_environment() | urls | {"DJANGO_SETTINGS_MODULE": "config.settings"}
        printed = subprocess.check_output([sys.executable, "-m", __name__], env=environment)
    small, large, uploading = map(float, printed.split())
    yield Line(f"A portfolio of {NOTES:,} notes valued", f"{large:.2f} s", "< 1 s", large < 1)
    yield Line("A note's cost, against a quarter as many", f"{large / 4 / small:.2f} x", "< 1.5 x", large < 6 * small)
    yield Line("Their vector of 25,000 rows, stored", f"{uploading:.1f} s")


if __name__ == "__main__":
    print(*_value())
