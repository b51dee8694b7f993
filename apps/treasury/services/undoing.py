"""Takes a wrong load back, while nothing but the load itself has touched its notes."""

from collections.abc import Iterator
from typing import Any

from django.db import models

from apps.convocatorias import topics as auction_topics
from apps.convocatorias.models import EarlierIssue
from apps.convocatorias.services.locks import lock_issuer
from apps.core import audit, idempotency
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody import topics
from apps.custody.models import Balance, Cebur, Entry, Security
from apps.custody.queries.accounts import holders_of
from apps.custody.services import ledger, rights
from apps.exchange.models import Listing, VenueOrder
from apps.exchange.services import listings
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import staff
from apps.servicing.models import PeriodNotice, Servicing
from apps.treasury import letters
from apps.treasury.models import Load, LoadState
from apps.vectors.models import VendorPrice

# What a note has without anyone having relied on it. A row in any other table that names it is a use.
_NO_USE = (Cebur, EarlierIssue, Servicing, PeriodNotice, Listing, Balance, Entry, VendorPrice)
_LONGEST_SYMBOL = 20


@idempotency.keyed("apps.treasury.services.undoing.undo_load", "load reason")
def undo_load(*, by: User, load: Load, reason: str, key: str) -> int:
    """Retires every note of a load, or none. Their tickers, numbers, ISINs and room are free again."""
    require(by.role == Role.OPERATOR)
    ledger.lock_all()
    issuer = load.programme.issuer
    lock_issuer(issuer.id)
    load.refresh_from_db()
    if load.state != LoadState.LOADED:
        raise Conflict("not_loaded", _("Only a load that stands can be undone."))
    tickers = [listed.ticker for listed in load.notes]
    securities = list(Security.objects.filter(symbol__in=tickers).order_by("id"))
    if used := _find_used(securities):
        message = _("These have been traded, moved, paid or otherwise used, so the load stands: %(tickers)s.")
        raise Conflict("load_in_use", message, tickers=", ".join(one.symbol for one in securities if one.id in used))
    for security in securities:
        _retire(security)
    load.state = LoadState.UNDONE
    load.reason = reason
    load.save()
    notify(staff(issuer.id, Role.ISSUER), letters.ANSWERS[LoadState.UNDONE], load=load.id, issuer=issuer.name)
    audit.record(by, audit.Action.DEBT_UNDONE, load)
    live.changed(topics.LEDGER, auction_topics.BOARD)
    return load.id


def _find_used(securities: list[Security]) -> set[int]:
    ids = [security.id for security in securities]
    moved = Entry.objects.filter(security__in=ids).exclude(transfer__key__startswith="load:")
    used = {security.id for security in securities if security.ended_on}
    used.update(moved.values_list("security", flat=True))
    used.update(VenueOrder.objects.filter(listing__security__in=ids).values_list("listing__security", flat=True))
    for model, field in _list_references():
        used.update(model.objects.filter(**{f"{field}__in": ids}).values_list(field, flat=True))
    return used


def _list_references() -> Iterator[tuple[Any, str]]:
    """Yields each table and column that can name a note, so that one added later counts without being listed."""
    for target in (Security, Cebur):
        for relation in target._meta.get_fields(include_hidden=True):
            if isinstance(relation, models.ForeignObjectRel) and relation.related_model not in _NO_USE:
                yield relation.related_model, relation.field.name


def _retire(security: Security) -> None:
    """The ledger keeps its entries for good, so the note stays too, ended and under a symbol that no ticker has."""
    held = Balance.objects.filter(security=security, total__gt=0).exclude(account__organisation=None)
    custodians = set(held.values_list("account__organisation", flat=True))
    notify(holders_of(*custodians), letters.taken_back, symbol=security.symbol)
    rights.retire(security, key=f"load:{security.id}:undone")
    listings.delist(security)
    EarlierIssue.objects.filter(note=security.id).delete()
    Servicing.objects.filter(note=security.id).update(next_look=None)
    mark = f"~{security.id}"
    Security.objects.filter(id=security.id).update(symbol=security.symbol[: _LONGEST_SYMBOL - len(mark)] + mark)
