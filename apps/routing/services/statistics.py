"""Tallies each closed day from the journal, takes published figures, and weighs the venues."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from fractions import Fraction
from typing import Any

import msgspec
from django.conf import settings
from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q

from apps.core import audit, clock
from apps.core.calendar import at
from apps.core.money import rounded
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sweeps import each
from apps.exchange.models import Close, Inbox, Listing, Partition, Venue, VenueOrder
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.routing.models import Statistic, Tallied, Weights
from apps.routing.rules import sheet
from apps.routing.rules.tally import Tally
from apps.routing.rules.weights import Day, read_alphas, weigh, window_start

_LOCK = 0x4D413500
_lines = msgspec.json.Decoder().decode_lines


def _lock_weights() -> None:
    """Makes tallies take turns. Two venues close together, and the weights must see both."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])


def sweep() -> None:
    """Tallies each partition's day once it is over."""
    today = clock.today()
    done = Tallied.objects.filter(partition=OuterRef("listing__partition"), day=OuterRef("day"))
    # Trades go on for some minutes after the closing price is fixed.
    is_over = Q(day__lt=today) | Q(listing__partition__session__contains='"closed"')
    closes = Close.objects.filter(is_over, ~Exists(done), day__gt=window_start(today))
    first = closes.order_by("day", "listing__partition_id").distinct("day", "listing__partition_id")
    each(first.values_list("id", flat=True), _tally_day)


def _read_batches(partition: Partition, day: date) -> Iterator[tuple[list[Any], list[Any]]]:
    starts = partition.snapshots.filter(day__gte=day).order_by("day").values_list("day", "sequence")[:2]
    bounds = list(starts)
    if bounds and bounds[0][0] == day:
        rows = partition.batches.filter(sequence__gte=bounds[0][1]).order_by("sequence")
        rows = rows.filter(sequence__lt=bounds[1][1]) if bounds[1:] else rows
        for commands, events in rows.values_list("commands", "events").iterator(200):
            yield _lines(commands), _lines(events)


@transaction.atomic
def _tally_day(close_id: int) -> None:
    _lock_weights()
    close = Close.objects.select_related("listing__partition").get(id=close_id)
    partition = close.listing.partition
    day = close.day
    is_behind = day == clock.today() and Inbox.objects.filter(partition=partition).exists()
    if is_behind or not Tallied.objects.get_or_create(partition=partition, day=day)[1]:
        return
    closes = dict(
        Close.objects.filter(listing__partition=partition, day=day).values_list("listing__symbol", "reference")
    )
    carried = VenueOrder.objects.filter(listing__partition=partition, created_at__lt=at(day, 0), until__gt=at(day, 0))
    tally = Tally(dict(carried.values_list("id", "listing__symbol")), {s: Fraction(p) for s, p in closes.items()})
    for commands, events in _read_batches(partition, day):
        tally.add(commands, events)
    rows = [Statistic(venue_id=partition.venue_id, symbol=s, day=day, figures=tally.figures(s)) for s in closes]
    Statistic.objects.bulk_create(rows, ignore_conflicts=True)
    _weigh_venues(closes, day)


def _weigh_venues(symbols: Iterable[str], as_of: date) -> None:
    alphas = read_alphas(settings.ROUTING_ALPHAS)
    venues = defaultdict(list)
    days = defaultdict(list)
    for listing in Listing.objects.filter(symbol__in=list(symbols), is_delisted=False):
        venues[listing.symbol, listing.security_id].append(str(listing.venue_id))
    within = Statistic.objects.filter(
        symbol__in=[one[0] for one in venues], day__gt=window_start(as_of), day__lte=as_of
    )
    for row in within:
        days[row.symbol].append(Day(row.day, str(row.venue_id), row.symbol, row.figures))
    for (symbol, security_id), ids in venues.items():
        shares = {venue: f"{rounded(share, 6)}" for venue, share in weigh(days[symbol], ids, as_of, alphas).items()}
        Weights.objects.update_or_create(security_id=security_id, as_of=as_of, defaults={"shares": shares})


@transaction.atomic
def upload_statistics(*, by: User, data: bytes) -> sheet.Sheet:
    """Stores the sheet's rows, and returns it as it was read. The weights change at once."""
    require(by.role == Role.OPERATOR)
    venues = dict(Venue.objects.values_list("code", "id"))
    today = clock.today()

    def known(code: str) -> str:
        if code not in venues:
            raise Refusal("unknown_venue", _("There is no such venue. There are: %(codes)s."), codes=", ".join(venues))
        return code

    read = sheet.read_sheet(data, known)
    days = read.days
    if late := [one.day for one in days if one.day > today]:
        raise Refusal("future_day", _("%(day)s has not come yet. Dates are read day first."), attr="sheet", day=late[0])
    _lock_weights()
    Statistic.objects.bulk_create(
        (
            Statistic(venue_id=venues[d.venue], symbol=d.symbol, day=d.day, figures=list(d.figures), is_published=True)
            for d in days
        ),
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["symbol", "day", "venue"],
        update_fields=["figures", "is_published"],
    )
    for as_of in (today - timedelta(days=1), today):
        _weigh_venues({one.symbol for one in days}, as_of)
    audit.record(by, audit.Action.STATISTICS_UPLOADED, len(days))
    return read
