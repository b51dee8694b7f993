"""Fetches new values from Banco de México. What an upload would ask about is held for the desk."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db import transaction

from apps.core import audit, clock
from apps.core.console import printable
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Problem, Refusal
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import User
from apps.participants.queries.directory import desk
from apps.rates import letters, sie, topics
from apps.rates.models import Fetcher, HeldValue
from apps.rates.queries.fetches import is_fetching_on
from apps.rates.queries.series import load_catalogue
from apps.rates.queries.values import latest_reference, load_stored
from apps.rates.rules import fetching
from apps.rates.rules.catalogue import Definition
from apps.rates.rules.sheet import Key, Sheet, read_answer
from apps.rates.services.values import lock_values, store_changes


def fetch_if_due() -> None:
    """No lock is held while Banco de México answers. A run that dies is made again half an hour later."""
    if not is_fetching_on() or not _claim_turn():
        return
    added = 0
    problems: list[Problem] = []
    wait = None
    for series in load_catalogue().values():
        if not series.sie_id:
            continue
        try:
            added += _take(series, _download(series))
        except sie.Unavailable as failure:
            problems += failure.problems
            wait = failure.wait
            break
        except Refusal as refusal:
            problems.append(_blame(series, refusal.problems[0]))
    _finish(added, problems, wait)


def _blame(series: Definition, problem: Problem) -> Problem:
    """Names the series. A problem may quote the answer, and PostgreSQL cannot store every character."""
    quoted = {name: printable(value) if isinstance(value, str) else value for name, value in problem.params.items()}
    params = {"name": series.name, "cause": replace(problem, params=quoted)}
    return Problem(problem.code, "%(name)s: %(cause)s", params=params)


def _claim_turn() -> bool:
    """Says whether this worker makes the run. Of several, only one can move the hour."""
    now = clock.now()
    Fetcher.objects.get_or_create(defaults={"due_at": now})
    return bool(Fetcher.objects.filter(due_at__lte=now).update(due_at=now + fetching.RETRY))


def _download(series: Definition) -> Sheet:
    today = clock.today()
    latest = latest_reference(series.code, on=today)
    first, last = fetching.choose_window(series, latest.day if latest else None, today)
    return read_answer(sie.download(series.sie_id, first, last), series, today=today, calendar=bank_calendar())


@transaction.atomic
def _take(series: Definition, sheet: Sheet) -> int:
    """Stores the sound values and holds the others. Returns how many it stored."""
    lock_values()
    sound, held = fetching.split_changes(sheet, load_stored([series.code]))
    store_changes(None, sound)
    if newly_held := _hold(series, held, fetched=[day for _code, day in sheet.rates]):
        notify(desk(), letters.values_held, series=series.name, count=newly_held)
    return len(sound)


def _hold(series: Definition, held: Mapping[Key, Decimal], *, fetched: Collection[date]) -> int:
    """Returns how many were not held already. One that Banco de México no longer gives for its day is dropped."""
    earlier = list(HeldValue.objects.filter(reference=series.code, day__in=fetched))
    kept = {row.day for row in earlier if held.get((series.code, row.day)) == row.rate}
    HeldValue.objects.filter(id__in=[row.id for row in earlier if row.day not in kept]).delete()
    rows = [HeldValue(reference=code, day=day, rate=rate) for (code, day), rate in held.items() if day not in kept]
    return len(HeldValue.objects.bulk_create(rows))


@transaction.atomic
def _finish(added: int, problems: list[Problem], wait: timedelta | None) -> None:
    fetcher = Fetcher.objects.select_for_update().get()
    now = clock.now()
    fetcher.finished_at = now
    fetcher.added = added
    fetcher.stored_problems = [problem.stored() for problem in problems]
    fetcher.blocked_until = None if wait is None else now + wait
    fetcher.due_at = _choose_next_run(fetcher, now)
    if problems and fetcher.told_on != clock.today():
        fetcher.told_on = clock.today()
        notify(desk(), letters.fetch_failed, problems=fetcher.stored_problems)
    fetcher.save()
    live.changed(topics.FETCH)


def _choose_next_run(fetcher: Fetcher, now: datetime) -> datetime:
    if not fetcher.stored_problems:
        return fetching.find_next_turn(now)
    return max(now + fetching.RETRY, fetcher.blocked_until or now)


@transaction.atomic
def ask_for_fetch(*, by: User) -> None:
    """Has the worker fetch at its next sweep."""
    require(by.is_desk)
    if not is_fetching_on():
        raise Conflict("fetching_off", _("Nothing is fetched until the operator sets CEBUR_BANXICO_TOKEN."))
    now = clock.now()
    fetcher, _is_new = Fetcher.objects.select_for_update().get_or_create(defaults={"due_at": now})
    if fetcher.blocked_until and fetcher.blocked_until > now:
        raise Conflict("limit_reached", _("The token has reached Banco de México's limit of requests."))
    fetcher.due_at = now
    fetcher.save()
    live.changed(topics.FETCH)


@transaction.atomic
def dismiss_held(*, by: User, ids: Collection[int]) -> None:
    """Leaves these values unstored. Fetching the same ones again brings no new notice."""
    require(by.is_desk)
    lock_values()
    held = HeldValue.objects.filter(id__in=ids, is_dismissed=False)
    for value in held:
        audit.record(by, audit.Action.FETCHED_VALUE_DISMISSED, value.reference, day=value.day, rate=value.rate)
    held.update(is_dismissed=True)
    live.changed(topics.FETCH)
