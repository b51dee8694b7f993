"""What a firm's dealers and administrator do to its register.

The audit trail is read outside the firm, so it gets an entry's id and nothing that the entry holds.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from decimal import Decimal
from typing import NamedTuple

from django.db import IntegrityError, transaction

from apps.clients import identifiers, merging, queries, rules
from apps.clients.models import ClientLimit, RegisteredClient
from apps.clients.services.locks import lock_client, lock_register
from apps.core import audit
from apps.core.money import has_places
from apps.core.refusals import Conflict, Forbidden, Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.notes.rules.ratings import BANDS
from apps.participants.access import require
from apps.participants.models import User

_MOST_NAMED = 5


class Doubted(Conflict):
    """It may be a slip, and is saved only once its user has confirmed it."""


class Limit(NamedTuple):
    issuer_id: int | None
    band: int | None
    amount: Decimal


@transaction.atomic
def save_client(
    *,
    by: User,
    name: str,
    contract: str = "",
    rfc: str = "",
    is_active: bool = True,
    client: RegisteredClient | None = None,
    is_confirmed: bool = False,
) -> RegisteredClient:
    """Adds or changes a client. Bids already sent keep the name that they were signed with."""
    require(queries.may_keep(by) and (client is None or client.organisation_id == by.organisation_id))
    lock_register(by.organisation_id)
    before = lock_client(client) if client else RegisteredClient(organisation_id=by.organisation_id)
    after = copy(before)
    after.name = _check_name(name)
    after.folded_name = rules.fold_name(after.name)
    after.contract = contract if contract == before.contract else identifiers.check_contract(contract)
    after.rfc = rfc if rfc == before.rfc else identifiers.check_rfc(rfc)
    after.is_active = is_active
    if _list_terms(after) == _list_terms(before):
        return before
    if before.is_from_contract:
        raise Conflict("kept_by_back_office", _("The back office keeps this client, with its contract."))
    _check_unique(before, after)
    _check_guarded(by, before, after)
    if not is_confirmed and (doubts := _list_doubts(before, after)):
        raise Doubted.of(doubts)
    with refusing_twins():
        after.save()
    step = "changed" if client else "created"
    audit.record(by, audit.Action.REGISTER_CHANGED, by.organisation, step=step, entry=after.id)
    return after


@contextmanager
def refusing_twins() -> Iterator[None]:
    """A name that is added with a bid waits for no lock, so it can appear between a check and its write."""
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        raise Conflict("changed_meanwhile", _("A colleague has just changed the register. Review it again.")) from None


def _check_name(typed: str) -> str:
    try:
        name = rules.check_name(typed)
    except Refusal as refusal:
        raise Refusal(refusal.code, refusal.problems[0].message, attr="name") from None
    if not name:
        raise Refusal("name_missing", _("Write the client's name."), attr="name")
    return name


def _list_terms(client: RegisteredClient) -> tuple[str, str, str, bool]:
    return client.name, client.contract, client.rfc, client.is_active


def _check_unique(before: RegisteredClient, after: RegisteredClient) -> None:
    if (after.folded_name, after.contract) == (before.folded_name, before.contract):
        return
    others = RegisteredClient.objects.filter(organisation_id=after.organisation_id).exclude(id=after.id or 0)
    if after.contract:
        if holder := others.filter(contract=after.contract).first():
            raise Conflict.of([merging.contract_taken(holder)])
    elif namesake := others.filter(folded_name=after.folded_name).order_by("-is_active", "contract").first():
        active = _("%(client)s is already in the register. Another client of that name needs its own contract.")
        inactive = _("%(client)s is already in the register, as an inactive client.")
        raise Conflict("already_taken", active if namesake.is_active else inactive, attr="name", client=str(namesake))


def _check_guarded(by: User, before: RegisteredClient, after: RegisteredClient) -> None:
    if (after.name, after.contract, after.is_active) == (before.name, before.contract, before.is_active):
        return
    guarded = queries.find_guarded(by)
    if limited := (guarded.filter(id=after.id or 0) | guarded.filter(folded_name=after.folded_name)).first():
        raise Forbidden.of([merging.has_limits(limited)])


def _list_doubts(before: RegisteredClient, after: RegisteredClient) -> list[Problem]:
    doubts = []
    is_renamed = after.folded_name != before.folded_name
    if is_renamed:
        near = queries.find_near(after.organisation_id, [after.name])[after.name]
        doubts += [identifiers.doubt_near_name(one) for one in near if one.id != after.id][:_MOST_NAMED]
    if is_renamed or after.rfc != before.rfc:
        doubts += [
            identifiers.doubt_shared_rfc(after.rfc, one) for one in queries.find_rfc_sharers(after)[:_MOST_NAMED]
        ]
    if after.rfc != before.rfc:
        doubts += identifiers.doubt_check_digit(after.rfc)
    return doubts


@transaction.atomic
def set_limits(*, by: User, client: RegisteredClient, limits: Sequence[Limit], issuer_ids: Collection[int]) -> None:
    """Replaces all of a client's limits. Bids already sent stand. `issuer_ids` are those that the firm knows."""
    require(by.is_administrator and client.organisation_id == by.organisation_id)
    refuse_any(
        problem.under(f"limits.{place}")
        for place, limit in enumerate(limits)
        for problem in _find_faults(limit, limits[:place], issuer_ids)
    )
    lock_register(by.organisation_id)
    client = lock_client(client)
    if set(client.limits.values_list("issuer", "band", "amount")) == set(limits):
        return
    client.limits.all().delete()
    ClientLimit.objects.bulk_create(ClientLimit(client=client, **limit._asdict()) for limit in limits)
    audit.record(by, audit.Action.REGISTER_CHANGED, by.organisation, step="changed", entry=client.id)


def is_amount(amount: Decimal) -> bool:
    return 0 <= amount < 10**15 and has_places(amount, 2)


def _find_faults(limit: Limit, earlier: Sequence[Limit], issuer_ids: Collection[int]) -> Iterator[Problem]:
    if not is_amount(limit.amount):
        yield Problem("limit_invalid", _("A limit is an amount in pesos, from zero up to 15 digits."), "amount")
    if limit.issuer_id is not None and limit.issuer_id not in issuer_ids:
        yield Problem("unknown_issuer", _("Choose an issuer that has invited your firm to an auction."), "issuer")
    if limit.band is not None and (limit.band not in BANDS or limit.issuer_id is not None):
        yield Problem("band_invalid", _("A limit has an issuer or a rating band from 1 to 6, and never both."), "band")
    if any((one.issuer_id, one.band) == (limit.issuer_id, limit.band) for one in earlier):
        yield Problem("limit_repeated", _("An earlier limit covers the same."))
