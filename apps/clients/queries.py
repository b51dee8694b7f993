"""The one way to a firm's register of clients."""

from collections.abc import Collection, Iterable

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.clients import identifiers, rules
from apps.clients.models import ClientLimit, RegisteredClient
from apps.core import lookups
from apps.participants.models import User

# A page lists this many to pick from. A name past them is still found when it is typed.
MOST_LISTED = 1000
_MOST_COMPARED = 2000


def reader(user: User) -> User:
    """Returns the user, who must be one that may read its firm's register."""
    if not (user.may_view or user.is_administrator):
        raise Http404
    return user


def register(user: User) -> QuerySet[RegisteredClient]:
    rows = RegisteredClient.objects.filter(organisation_id=reader(user).organisation_id)
    return rows.order_by("folded_name", "contract")


def registered_client(user: User, client_id: int) -> RegisteredClient:
    return get_object_or_404(register(user), id=client_id)


def search(user: User, *, text: str = "", is_active: bool | None = None) -> QuerySet[RegisteredClient]:
    rows = register(user).filter(lookups.match_words(text, "name", "contract", "rfc"))
    rows = rows.annotate(has_limits=Exists(ClientLimit.objects.filter(client=OuterRef("id"))))
    return rows if is_active is None else rows.filter(is_active=is_active)


def may_keep(user: User) -> bool:
    """Says whether this user may add to its firm's register, and edit it."""
    return user.may_enter or user.is_administrator


def keeper(user: User) -> User:
    """Returns the user, for a page that exists only for those who may."""
    if not may_keep(user):
        raise Http404
    return user


def list_limits(client: RegisteredClient) -> QuerySet[ClientLimit]:
    """Returns the limit for any issuer first, then each issuer's own, and then the bands from best to worst."""
    order = (F("band").asc(nulls_first=True), F("issuer__name").asc(nulls_first=True))
    return client.limits.select_related("issuer").order_by(*order)


def find_guarded(user: User) -> QuerySet[RegisteredClient]:
    """Returns the clients that this user may not rename, deactivate or give a namesake.

    Each of those would let a bid for the client pass under no limit.
    """
    rows = register(user).filter(Exists(ClientLimit.objects.filter(client=OuterRef("id"))))
    return rows.none() if user.is_administrator else rows


def find_rfc_sharers(client: RegisteredClient) -> QuerySet[RegisteredClient]:
    """Returns the clients that have its RFC under another name."""
    rows = RegisteredClient.objects.filter(organisation_id=client.organisation_id, rfc=client.rfc)
    others = rows.exclude(folded_name=client.folded_name).exclude(id=client.id or 0).order_by("folded_name", "contract")
    return others if identifiers.identifies(client.rfc) else others.none()


def find_shared_rfcs(organisation_id: int, rfcs: Iterable[str]) -> set[str]:
    """Returns those of these that the register has under more than one name."""
    rows = RegisteredClient.objects.filter(
        organisation_id=organisation_id, rfc__in=[*filter(identifiers.identifies, rfcs)]
    )
    counted = rows.values("rfc").annotate(names=Count("folded_name", distinct=True))
    return {row["rfc"] for row in counted.filter(names__gt=1)}


def active_clients(organisation_id: int) -> QuerySet[RegisteredClient]:
    """Returns those that a bid may name. The caller is the firm's own user, or has been given its code."""
    rows = RegisteredClient.objects.filter(organisation_id=organisation_id, is_active=True)
    return rows.order_by("folded_name", "contract")


def list_labels(organisation_id: int) -> list[str]:
    return [str(client) for client in active_clients(organisation_id)[:MOST_LISTED]]


def find_named(organisation_id: int, texts: Iterable[str]) -> dict[str, RegisteredClient]:
    """Returns the client that each text names for certain: by its name, its contract, or both as a page lists them."""
    wanted = set(filter(None, texts))
    if not wanted:
        return {}
    contracts = {text: text.rpartition(rules.BEFORE_CONTRACT)[2].upper() for text in wanted}
    names = {text: rules.fold_name(text) for text in wanted}
    is_candidate = Q(folded_name__in=names.values()) | Q(contract__in=contracts.values())
    by_contract: dict[str, RegisteredClient] = {}
    by_name: dict[str, list[RegisteredClient]] = {}
    for client in active_clients(organisation_id).filter(is_candidate):
        by_name.setdefault(client.folded_name, []).append(client)
        if client.contract:
            by_contract[client.contract] = client
    found = {}
    for text in wanted:
        namesakes = by_name.get(names[text], [])
        holder = by_contract.get(contracts[text])
        typed_name = text.rpartition(rules.BEFORE_CONTRACT)[0]
        if holder and (not typed_name or rules.fold_name(typed_name) == holder.folded_name):
            found[text] = holder
        elif len(namesakes) == 1 or (namesakes and not namesakes[0].contract):
            found[text] = namesakes[0]
    return found


def find_inactive(organisation_id: int, folded_names: Collection[str]) -> set[str]:
    rows = RegisteredClient.objects.filter(
        organisation_id=organisation_id, folded_name__in=folded_names, is_active=False
    )
    return set(rows.values_list("folded_name", flat=True))


def find_near(organisation_id: int, texts: Collection[str]) -> dict[str, list[RegisteredClient]]:
    """Returns the clients that each text may have meant. A name that several contracts share gives them all."""
    if not texts:
        return {}
    candidates = list(active_clients(organisation_id)[: _MOST_COMPARED + 1])
    found = {}
    for text in texts:
        compared = candidates if len(candidates) <= _MOST_COMPARED else _narrow(organisation_id, text)
        near = rules.find_near_names(text, {client.folded_name for client in compared})
        found[text] = [client for name in near for client in compared if client.folded_name == name]
    return found


def _narrow(organisation_id: int, text: str) -> list[RegisteredClient]:
    """Returns those of a large register that have the start of the name's first word, or of its last."""
    words = rules.list_main_words(rules.fold_name(text)) or [text]
    has_first = Q(folded_name__contains=words[0][:4])
    has_last = Q(folded_name__contains=words[-1][:4])
    rows = active_clients(organisation_id)
    with_both = list(rows.filter(has_first & has_last)[:_MOST_COMPARED])
    return with_both or list(rows.filter(has_first | has_last)[:_MOST_COMPARED])
