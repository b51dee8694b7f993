"""The one way to a note: whoever may see one of its placements, and its common representative.

One that was issued elsewhere has no placement, and is as public as one that is placed.
"""

from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.awards.queries import disclosure
from apps.core import lookups
from apps.custody.models import Cebur
from apps.custody.queries.accounts import VIEWERS
from apps.custody.queries.outstanding import count_issued
from apps.custody.queries.payments import Payment, find_coming_payment, list_payments
from apps.participants.models import SUPERVISORS, Organisation, Role, User
from apps.placements.models import Placement
from apps.placements.queries import placements
from apps.servicing.models import Servicing

READERS = (*VIEWERS, Role.REPRESENTATIVE)


def notes(user: User) -> QuerySet[Cebur]:
    """Returns them with those that are still running first."""
    rows = Cebur.objects.select_related("security__issuer", "servicing__representative")
    # One whose load was undone is no note of anybody's.
    rows = rows.exclude(loaded_on__isnull=False, earlier_issue=None)
    is_running = Exists(Servicing.objects.filter(pk=OuterRef("pk")).exclude(next_look=None))
    rows = rows.alias(is_running=is_running).order_by("-is_running", "-pk")
    if user.role == Role.REPRESENTATIVE:
        return rows.filter(servicing__representative_id=user.organisation_id)
    if user.role in SUPERVISORS:
        return rows
    return rows.filter(Q(security__in=placements(user).values("security")) | Q(loaded_on__isnull=False))


def note(user: User, note_id: int) -> Cebur:
    return get_object_or_404(notes(user), pk=note_id)


def matching(rows: QuerySet[Cebur], text: str) -> QuerySet[Cebur]:
    return rows.filter(lookups.match_words(text, "security__symbol", "security__name"))


def get_representative(cebur: Cebur) -> Organisation | None:
    return cebur.servicing.representative if hasattr(cebur, "servicing") else None


def represents(user: User, cebur: Cebur) -> bool:
    return user.role == Role.REPRESENTATIVE and get_representative(cebur) == user.organisation


def is_issuer(user: User, cebur: Cebur) -> bool:
    return user.role == Role.ISSUER and user.organisation_id == cebur.security.issuer_id


def is_party(user: User, cebur: Cebur) -> bool:
    """Says whether this user may know the sums that the issuer owes. Others see only what a title is paid."""
    return user.role in SUPERVISORS or is_issuer(user, cebur) or represents(user, cebur)


def issued_note(user: User, note_id: int) -> Cebur:
    """Returns a note of this user's own issuer. For anyone else its calls and part payments do not exist."""
    found = note(user, note_id)
    if not is_issuer(user, found):
        raise Http404
    return found


def list_issues(user: User, cebur: Cebur) -> QuerySet[Placement]:
    """The representative learns an auction's price with the public, from the issuer's notice."""
    announced = Placement.objects.filter(disclosure.has_notice("auction")).select_related("lead")
    rows = announced if represents(user, cebur) else placements(user)
    return rows.filter(security_id=cebur.pk).order_by("id")


def count_announced(cebur: Cebur) -> int:
    """Returns the titles that were issued, but for those of a reopening whose result is still secret."""
    reopenings = Placement.objects.filter(security_id=cebur.pk, auction__reopens__isnull=False)
    secret = reopenings.exclude(disclosure.has_notice("auction")).aggregate(titles=Sum("titles", default=0))
    return count_issued(cebur) - secret["titles"]


def find_payment(cebur: Cebur, key: str, today: date) -> Payment:
    for payment in list_payments(cebur, today):
        if payment.key == key:
            return payment
    raise Http404


@dataclass(frozen=True)
class Standing:
    """A note with the payment that matters most now: the first that is not made."""

    note: Cebur
    coming: Payment | None


def find_standing(cebur: Cebur, today: date) -> Standing:
    if hasattr(cebur, "servicing") and cebur.servicing.next_look is None:
        return Standing(cebur, None)
    return Standing(cebur, find_coming_payment(cebur, today))
