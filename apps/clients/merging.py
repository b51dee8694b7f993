"""What a sheet would do to a register. It adds clients and fills in blanks, and never replaces what is there."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import TextChoices
from django.utils.translation import gettext, pgettext_lazy

from apps.clients import identifiers, rules
from apps.clients.models import RegisteredClient
from apps.clients.sheet import ClientRow
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets.records import MOST_PROBLEMS

# Comparing every row with every client would take minutes, so a row is compared with those that share most words.
_MOST_COMPARED = 8
_MOST_WITH_A_WORD = 500


class Outcome(TextChoices):
    NEW = "new", pgettext_lazy("row of clients", "New")
    COMPLETED = "completed", pgettext_lazy("row of clients", "Fills in a blank")
    KNOWN = "known", pgettext_lazy("row of clients", "Already there")


@dataclass
class Step:
    """`client` is as the sheet would leave it, and is not saved."""

    row: ClientRow
    outcome: Outcome
    client: RegisteredClient
    doubts: list[Problem] = field(default_factory=list)

    def word_doubts(self) -> list[str]:
        return [doubt.detail(gettext) for doubt in self.doubts]


def plan_merge(rows: Iterable[ClientRow], clients: Iterable[RegisteredClient], guarded: set[int]) -> list[Step]:
    """Returns a step for each row, or refuses those that contradict the register or an earlier row.

    `guarded` has the ids of the clients whose limits this user must not get round.
    """
    register = _Register(clients, guarded)
    steps = []
    problems = []
    for row in rows:
        try:
            steps.append(register.take(row))
        except Refusal as refusal:
            problems.append(locate(row, refusal.problems[0]))
    refuse_any(problems[:MOST_PROBLEMS])
    return steps


def locate(row: ClientRow, cause: Problem) -> Problem:
    params = {"row": row.number, "name": row.name, "cause": cause}
    return Problem(cause.code, _("Row %(row)s, “%(name)s”: %(cause)s"), "sheet", params)


def contract_taken(holder: RegisteredClient) -> Problem:
    params = {"contract": holder.contract, "client": holder.name}
    return Problem("already_taken", _("The contract %(contract)s is that of %(client)s."), "contract", params)


def has_limits(client: RegisteredClient) -> Problem:
    message = _("%(client)s has limits, so only the firm's administrator can do this.")
    return Problem("client_has_limits", message, None, {"client": client.name})


def _list_stems(folded: str) -> set[str]:
    return {word if word.isdigit() else word[:3] for word in rules.list_main_words(folded)}


class _Register:
    """The register as the rows so far would leave it."""

    def __init__(self, clients: Iterable[RegisteredClient], guarded: set[int]) -> None:
        self.guarded = guarded
        self.by_name: dict[str, list[RegisteredClient]] = {}
        self.by_contract: dict[str, RegisteredClient] = {}
        self.by_rfc: dict[str, RegisteredClient] = {}
        self.names_by_stem: dict[str, list[str]] = defaultdict(list)
        for client in clients:
            self._add(client)

    def take(self, row: ClientRow) -> Step:
        folded = rules.fold_name(row.name)
        known = self._find_known(row, folded)
        if known is None:
            return self._take_new(row, folded)
        if identifiers.differ(row.rfc, known.rfc):
            message = _("%(client)s already has the RFC %(rfc)s.")
            raise Refusal("rfc_differs", message, client=str(known), rfc=known.rfc)
        gains_contract = row.contract and not known.contract
        gains_rfc = row.rfc and not known.rfc and known.account_id is None
        if not (gains_contract or gains_rfc):
            return Step(row, Outcome.KNOWN, known)
        if gains_contract and known.id in self.guarded:
            raise Refusal.of([has_limits(known)])
        doubts = self._doubt_rfc(row.rfc, folded) if gains_rfc else []
        known.contract = known.contract or row.contract
        known.rfc = known.rfc or row.rfc
        self._index_codes(known)
        return Step(row, Outcome.COMPLETED, known, doubts)

    def _find_known(self, row: ClientRow, folded: str) -> RegisteredClient | None:
        if holder := self.by_contract.get(row.contract):
            if holder.folded_name != folded:
                raise Refusal.of([contract_taken(holder)])
            return holder
        namesakes = self.by_name.get(folded, [])
        agreeing = [one for one in namesakes if not identifiers.differ(one.rfc, row.rfc)]
        if row.contract:
            return next((one for one in agreeing if not one.contract), None)
        return next(iter(agreeing or namesakes), None)

    def _take_new(self, row: ClientRow, folded: str) -> Step:
        for namesake in self.by_name.get(folded, []):
            if namesake.id in self.guarded:
                raise Refusal.of([has_limits(namesake)])
        near = [identifiers.doubt_near_name(self.by_name[name][0]) for name in self._find_near(folded)]
        doubts = near + self._doubt_rfc(row.rfc, folded)
        client = RegisteredClient(
            name=row.name, folded_name=folded, contract=row.contract, rfc=row.rfc, is_active=row.is_active
        )
        self._add(client)
        return Step(row, Outcome.NEW, client, doubts)

    def _find_near(self, folded: str) -> list[str]:
        shared = Counter[str]()
        for stem in sorted(_list_stems(folded)):
            shared.update(self.names_by_stem[stem][:_MOST_WITH_A_WORD])
        return rules.find_near_names(folded, [name for name, _count in shared.most_common(_MOST_COMPARED)])

    def _doubt_rfc(self, rfc: str, folded: str) -> list[Problem]:
        holder = self.by_rfc.get(rfc)
        shared = [identifiers.doubt_shared_rfc(rfc, holder)] if holder and holder.folded_name != folded else []
        return shared + identifiers.doubt_check_digit(rfc)

    def _add(self, client: RegisteredClient) -> None:
        if client.folded_name not in self.by_name:
            for stem in _list_stems(client.folded_name):
                self.names_by_stem[stem].append(client.folded_name)
        self.by_name.setdefault(client.folded_name, []).append(client)
        self._index_codes(client)

    def _index_codes(self, client: RegisteredClient) -> None:
        if client.contract:
            self.by_contract[client.contract] = client
        if identifiers.identifies(client.rfc):
            self.by_rfc.setdefault(client.rfc, client)
