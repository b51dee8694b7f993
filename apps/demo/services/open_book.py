"""A book of two tranches, with two leads, a first round of orders, tighter guidance and one repeated RFC."""

from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random

from django.db import transaction
from django.http import Http404

from apps.books.models import Book, Kind, Order
from apps.books.queries import books
from apps.books.rules.guidance import Talk
from apps.books.rules.steps import Wish
from apps.books.services import closing, intake, launch, running, window
from apps.convocatorias.models import State
from apps.core import clock
from apps.core.forms import new_key
from apps.core.refusals import Refusal
from apps.demo import cast
from apps.demo.services import stage

OPEN_FOR = timedelta(hours=6)
_MILLION = Decimal(1_000_000)
_LEADS = ("coordinador", "coordinador2")
_OUTSIDERS = [
    intake.Outsider(name, f"FIC0101{number:02}AA1", kind)
    for number, (name, kind) in enumerate(
        [
            ("Afore Quimera", Kind.PENSION),
            ("Afore Espejismo", Kind.PENSION),
            ("Fondos Utopía", Kind.FUND),
            ("Operadora Fábula", Kind.FUND),
            ("Seguros Leyenda", Kind.INSURER),
            ("Banco Entelequia", Kind.BANK),
            ("Patrimonios Ensueño", Kind.PRIVATE),
            ("Tesorería Conjetura", Kind.CORPORATE),
        ],
        1,
    )
]


def keep_open(known_id: int, least_time_left: timedelta) -> int:
    """Returns the id of a book that is open for that long yet: the known one, or a new one."""
    window.sweep()
    known = Book.objects.filter(id=known_id).first()
    if known and known.state == State.OPEN and known.closes_at > clock.now() + least_time_left:
        return known.id
    if known and not known.is_over and not known.pricings.exists():
        # Or each restart would take more of the programme's room.
        closing.cancel(by=stage.user(cast.LONG_TERM_ISSUER), book=known, reason="Demo", key=new_key())
    book = _launch(clock.now())
    # Someone trying the demo may have changed its users or limits, and then goes without this part.
    with suppress(Refusal, Http404), transaction.atomic():
        _fill(book, Random(23))
    return book.id


def _launch(now: datetime) -> Book:
    opens_at = now.replace(second=0, microsecond=0)
    when = (cast.LONG_TERM_ISSUER, opens_at, opens_at + OPEN_FOR)
    fixed = stage.draft(*when, millions=300, level="9.45", days=2548, coupon_days=182)
    floating = stage.draft(*when, millions=200, level="0.55", days=1092, reference="tiie_fondeo")
    book_id = launch.launch(
        by=stage.user(cast.LONG_TERM_ISSUER),
        talks=[Talk(fixed.id, Decimal("9.35"), Decimal("9.65")), Talk(floating.id, Decimal("0.50"), Decimal("0.65"))],
        leads=[stage.user(_LEADS[1]).organisation_id],
        investors=[stage.user(username).organisation_id for username in cast.BIDDERS[:2]],
        maximum=600 * _MILLION,
        opens_at=opens_at,
        closes_at=opens_at + OPEN_FOR,
        notice_days=0,
        version="",
        key=new_key(),
    )
    return Book.objects.get(id=book_id)


def _wish(random: Random, low: Decimal, high: Decimal) -> list[Wish]:
    rates = [low + Decimal(step) / 100 for step in range(int(100 * (high - low)) + 3)]
    chosen = random.sample([None, None, *rates], random.randint(1, 3))
    return [Wish(random.choice([10, 15, 20, 30, 40, 50]) * _MILLION, rate) for rate in dict.fromkeys(chosen)]


def _fill(book: Book, random: Random) -> None:
    leads = [stage.user(username) for username in _LEADS]
    members = [stage.user(username) for username in cast.SIMULATED[:2]]
    fixed, floating = books.tranches(book)
    for tranche, outsiders in ((fixed, _OUTSIDERS), (floating, _OUTSIDERS[2:])):
        guidance = books.latest_revision(book).guidance[tranche.pk]
        senders = [(random.choice(leads), one) for one in outsiders] + [(member, None) for member in members]
        for by, outsider in senders:
            wishes = _wish(random, guidance.low, guidance.high)
            intake.place(by=by, book=book, tranche=tranche, wishes=wishes, outsider=outsider, key=new_key())

    low, high = Decimal("9.35"), Decimal("9.55")
    note = "El libro está cubierto. Se ajusta el rango de la tasa fija."
    talks = [Talk(fixed.pk, low, high)]
    running.revise(by=leads[0], book=book, talks=talks, closes_at=None, note=note, replaces=1, key=new_key())
    first, *others = Order.objects.filter(tranche=fixed).order_by("id")[:5]
    for order in others:
        intake.amend(by=order.by, order=order, wishes=_wish(random, low, high), replaces=None, key=new_key())
    other_lead = next(lead for lead in leads if lead != first.by)
    again = [Wish(40 * _MILLION, Decimal("9.50"))]
    intake.place(by=other_lead, book=book, tranche=fixed, wishes=again, outsider=_OUTSIDERS[0], key=new_key())
