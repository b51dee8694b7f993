"""The one way to an order, its versions and its receipts."""

from collections import Counter
from collections.abc import Sequence

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from apps.awards.models import Award
from apps.awards.rules import orders as formats
from apps.bids.models import Hold
from apps.books.models import Book, HeldOrder, Order, OrderVersion, Revision
from apps.books.queries import books
from apps.core import keys
from apps.core.signing import Document, digest, instant
from apps.participants.models import Role, User
from apps.participants.queries.powers import could_act_as


def orders(user: User, book: Book) -> QuerySet[Order]:
    """Returns an investor's own, or the whole book. A lead's bidders do not see the orders that it keyed."""
    rows = book.orders.select_related("investor", "tranche__issue").defer("tranche__issue__terms").order_by("id")
    if user.may_view:
        return rows.filter(investor__firm_id=user.organisation_id, investor__is_keyed=False)
    books.look(user, book)
    return rows


def order(user: User, book: Book, order_id: int) -> Order:
    return get_object_or_404(orders(user, book), id=order_id)


def may_change(user: User, order: Order) -> bool:
    """Only the firm that gave an order changes it: the investor, or the lead that keyed it."""
    has_role = user.role == Role.COORDINATOR if order.investor.is_keyed else user.may_enter
    return has_role and user.organisation_id == order.investor.firm_id


def versions(order: Order) -> QuerySet[OrderVersion]:
    return order.versions.select_related("revision", "by").order_by("number")


def version(order: Order, number: int) -> OrderVersion:
    return get_object_or_404(versions(order), number=number)


def held_orders(user: User, book: Book) -> QuerySet[HeldOrder]:
    return books.own_place(user, book).held_orders.select_related("tranche__issue", "by", "taken").order_by("id")


def waiting(user: User, book: Book) -> QuerySet[HeldOrder]:
    return held_orders(user, book).filter(state=Hold.WAITING)


def sum_own_titles(user: User, shown: Sequence[Book]) -> Counter[int]:
    """Returns all that a bidder's firm has on order, by tranche."""
    own = Order.objects.filter(book__in=shown, investor__firm_id=user.organisation_id, investor__is_keyed=False)
    titles: Counter[int] = Counter()
    for tranche, steps in own.values_list("tranche", "steps") if user.may_view else ():
        titles[tranche] += sum(count for count, _least in steps)
    return titles


def find_own_awards(user: User, shown: Sequence[Book]) -> dict[int, int]:
    """Returns the titles that a bidder's firm was allotted for its own orders, by tranche."""
    own = Award.objects.filter(bid__auction__tranche__book__in=shown, bid__organisation=user.organisation_id)
    return dict(own.filter(bid__client="").values_list("bid__auction", "titles")) if user.may_view else {}


def count_waiting(user: User, shown: Sequence[Book]) -> Counter[int]:
    """Returns how many of a bidder's firm's orders await release, by tranche."""
    own = HeldOrder.objects.filter(investor__book__in=shown, investor__firm_id=user.organisation_id, state=Hold.WAITING)
    return Counter(own.values_list("tranche", flat=True) if user.may_view else ())


def describe_revision(revision: Revision) -> Document:
    tranches = [
        {"tranche": one.tranche, "size": str(one.size), "low": str(one.low), "high": str(one.high)}
        for one in revision.guidance.values()
    ]
    times = {"at": instant(revision.at), "closes_at": instant(revision.closes_at)}
    return {"number": revision.number, **times, "note": revision.note, "tranches": tranches}


def describe_version(version: OrderVersion, order: Order, guidance: int) -> Document:
    """Returns its folio, and all that its commitment covers."""
    return {
        "folio": version.folio,
        "order": order.id,
        "order_version": version.number,
        "tranche": order.tranche_id,
        "investor": order.investor_id,
        "guidance": guidance,
        "steps": formats.spell_steps(version.steps),
        "salt": version.salt,
    }


def sign_receipt(book: Book, order: Order, version: OrderVersion) -> Document:
    """Builds the same receipt whenever it is asked for. The caller has the right to this order."""
    issue = order.tranche.issue
    receipt = {
        "format": formats.RECEIPT_FORMAT,
        "version": formats.VERSION,
        "book": book.id,
        "ticker": issue.ticker,
        "terms_hash": book.terms_hash,
        "amount_unit": issue.amount_unit,
        "investor_name": order.investor.name,
        **describe_version(version, order, version.revision.number),
        "guidance_hash": digest(describe_revision(version.revision)),
        "received_at": instant(version.received_at),
        **{name: getattr(version, name) for name in ("commitment", "previous", "link")},
    }
    return keys.sign(receipt)


def list_releasable(user: User, book: Book) -> set[object]:
    """Returns the ids of the waiting orders for which this user is a second pair of eyes."""
    return {held.id for held in waiting(user, book) if not could_act_as(user, held.by)} if user.may_release else set()
