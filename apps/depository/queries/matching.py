"""Matches a file's confirmations with their lines, and says what each would do."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy

from apps.core import clock
from apps.core.money import pesos, scaled
from apps.core.refusals import Problem, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets.records import MOST_PROBLEMS
from apps.custody.models import OPEN, Movement, Settlement, Status
from apps.custody.queries.settlements import list_held
from apps.custody.services.settlement import find_uncovered
from apps.depository.models import Confirmation
from apps.depository.queries import orders
from apps.depository.queries.codes import Catalogue
from apps.depository.rules.confirmations import Advice
from apps.depository.rules.orders import DELIVER, RECEIVE, list_needed_sides, read_reference
from apps.participants.models import Role, User


class Outcome(models.TextChoices):
    SETTLED = "settled", gettext_lazy("Closes the settlement")
    WAITING = "waiting", gettext_lazy("Awaits the other side")
    REPEATED = "repeated", gettext_lazy("Already confirmed")


class Match(NamedTuple):
    """`row` is the line that was confirmed. `target` is the same, or the open line that has since replaced it."""

    advice: Advice
    row: Settlement
    target: Settlement
    new_sides: set[str]
    outcome: Outcome

    @property
    def remainder(self) -> int:
        """The centavos that the receiving side still owes, or is owed if negative, for what was paid meanwhile."""
        return self.target.cash - self.row.cash


class _Unmatched(Exception):
    def __init__(self, code: str, message: str, **params: object) -> None:
        self.problem = Problem(code, message, None, params)


def match_confirmations(user: User, advices: list[Advice]) -> list[Match]:
    """Returns what each would do now, or refuses them all with the lines that are wrong."""
    matcher = _Matcher(user, advices)
    matches = []
    problems = []
    for advice in advices:
        try:
            matches.append(matcher.match(advice))
        except _Unmatched as unmatched:
            problems.append(advice.locate(unmatched.problem))
    refuse_any((problems or list(_check_titles(matches)))[:MOST_PROBLEMS])
    return matches


def _check_titles(matches: list[Match]) -> Iterator[Problem]:
    closing = {match.target: match.advice for match in matches if match.outcome == Outcome.SETTLED}
    text = _("The delivering side does not have these titles free here. First confirm what brings them.")
    for row in find_uncovered(list(closing)):
        yield closing[row].locate(Problem("lacks_titles", text))


class _Matcher:
    """Takes a file's confirmations in order, so that each counts those before it."""

    def __init__(self, user: User, advices: list[Advice]) -> None:
        self.user = user
        self.today = clock.today()
        ids = {found[0] for advice in advices if (found := read_reference(advice.reference))}
        self.rows = orders.lines(user).in_bulk(ids)
        sources = {row.source for row in self.rows.values()}
        self.catalogue = Catalogue(row.security for row in self.rows.values())
        self.held = set(list_held(clock.now()).filter(source__in=sources).values_list("source", flat=True))
        self.confirmed: dict[int, set[str]] = defaultdict(set)
        for row_id, side in Confirmation.objects.filter(settlement__in=ids).values_list("settlement", "side"):
            self.confirmed[row_id].add(side)
        replaced = {row.source for row in self.rows.values() if row.status == Status.REPLACED}
        self.successors: dict[tuple[str, int, int], list[Settlement]] = defaultdict(list)
        for row in orders.lines(user).filter(source__in=replaced, status__in=OPEN):
            self.successors[row.source, row.seller_id, row.buyer_id].append(row)
        self.closing: set[int] = set()

    def match(self, advice: Advice) -> Match:
        row, side = self._find_line(advice)
        self._check_figures(advice, row, side)
        needed = list_needed_sides(titles=row.titles, cash=row.cash, is_redemption=row.kind == Movement.REDEMPTION)
        given = self.confirmed[row.id]
        new_sides = ({DELIVER, RECEIVE} if self.user.role == Role.OPERATOR else {side}) - given
        if row.status == Status.SETTLED or needed <= given or not new_sides:
            return Match(advice, row, row, set(), Outcome.REPEATED)
        target = self._find_target(row)
        self._check_time(target, advice.settled_on)
        given |= new_sides
        if not needed <= given:
            return Match(advice, row, target, new_sides, Outcome.WAITING)
        self.closing.add(target.id)
        return Match(advice, row, target, new_sides, Outcome.SETTLED)

    def _find_line(self, advice: Advice) -> tuple[Settlement, str]:
        row_id, side = read_reference(advice.reference) or (0, "")
        row = self.rows.get(row_id)
        if row is None or side not in orders.list_sides(self.user, row):
            text = _("None of your instructions has the reference “%(reference)s”.")
            raise _Unmatched("unknown_reference", text, reference=advice.reference[:40])
        return row, side

    def _check_figures(self, advice: Advice, row: Settlement, side: str) -> None:
        if advice.side not in ("", side):
            raise _Unmatched("other_direction", _("The message and its instruction go in opposite directions."))
        isin = self.catalogue.find_codes(row.security_id).isin
        if isin and advice.isin not in ("", isin):
            text = _("The ISIN is %(given)s, and the instruction's is %(wanted)s.")
            raise _Unmatched("isin_differs", text, given=advice.isin[:35], wanted=isin)
        titles = self.catalogue.count_titles(row.security_id, advice.quantity)
        if titles != row.titles:
            text = _("It confirms %(given)s titles, and the instruction is for %(wanted)s.")
            given = Decimal(advice.quantity.figure if titles is None else titles)
            raise _Unmatched("titles_differ", text, given=f"{given:,}", wanted=f"{row.titles:,}")
        cash = scaled(row.cash if advice.is_message else abs(row.cash), 2)
        if advice.cash != cash:
            text = _("It confirms %(given)s, and the instruction is for %(wanted)s.")
            raise _Unmatched("cash_differs", text, given=pesos(advice.cash), wanted=pesos(cash))

    def _find_target(self, row: Settlement) -> Settlement:
        found = [row] if row.is_open else []
        if row.status == Status.REPLACED:
            found = self.successors[row.source, row.seller_id, row.buyer_id]
        if len(found) != 1 or found[0].id in self.closing:
            text = _("This instruction was cancelled or replaced here. If it did settle, tell the operator.")
            raise _Unmatched("not_open", text)
        return found[0]

    def _check_time(self, target: Settlement, settled_on: date | None) -> None:
        if target.due_on > self.today:
            raise _Unmatched("not_due", _("This is not due until %(day)s."), day=f"{target.due_on:%d/%m/%Y}")
        if settled_on and settled_on > self.today:
            raise _Unmatched("not_settled", _("The day on which it settled has not come yet."))
        if target.source in self.held:
            raise _Unmatched("on_hold", _("It is on hold until its trade's review ends, or its reporto starts."))
