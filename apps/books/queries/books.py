"""Books, and who has a part in each."""

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.books.models import Book, Investor, Revision, Tranche
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import auctions
from apps.core import audit
from apps.participants.models import BIDDERS, PARTIES, CreditLine, Organisation, Permission, Role, User
from apps.participants.queries.directory import staff, with_role


def books(user: User) -> QuerySet[Book]:
    rows = Book.objects.select_related("issuer").defer("terms").order_by("-closes_at", "-id")
    if user.role == Role.ISSUER:
        return rows.filter(issuer_id=user.organisation_id)
    if user.role == Role.COORDINATOR:
        return rows.filter(leads=user.organisation_id)
    if user.may_view:
        return rows.filter(id__in=Investor.objects.filter(firm_id=user.organisation_id, is_keyed=False).values("book"))
    if user.role == Role.AUDITOR:
        return rows
    raise Http404


def book(user: User, book_id: int, *roles: str) -> Book:
    """Returns a book in which the user has a part. With `roles`, it does not exist for any other role."""
    if roles and user.role not in roles:
        raise Http404
    return get_object_or_404(books(user), id=book_id)


def has_part_in_issue(user: User, issue: Auction) -> bool:
    knows_books = user.may_view or user.role in (*PARTIES, Role.AUDITOR)
    return knows_books and books(user).filter(tranches__issue=issue).exists()


def tranches(book: Book) -> list[Tranche]:
    return list(book.tranches.select_related("issue").defer("issue__terms"))


def tranche(book: Book, tranche_id: int) -> Tranche:
    return get_object_or_404(book.tranches.select_related("issue"), pk=tranche_id)


def latest_revision(book: Book) -> Revision:
    return book.revisions.latest("number")


def is_issuer(user: User, book: Book) -> bool:
    return user.role == Role.ISSUER and user.organisation_id == book.issuer_id


def is_lead(user: User, book: Book) -> bool:
    return user.role == Role.COORDINATOR and book.leads.filter(id=user.organisation_id).exists()


def is_party(user: User, book: Book) -> bool:
    return is_issuer(user, book) or is_lead(user, book)


def sees_all(user: User, book: Book) -> bool:
    """Says whether the user may see every order. The auditor waits until the deal is over."""
    return is_party(user, book) or (user.role == Role.AUDITOR and book.is_over)


def look(user: User, book: Book) -> None:
    """Allows and audits a look at the whole book."""
    if not sees_all(user, book):
        raise Http404
    audit.record(user, audit.Action.BOOK_VIEWED, book)


def investors(user: User, book: Book) -> QuerySet[Investor]:
    """A keyed investor's name tells that it has an order, so this is a look at the book."""
    look(user, book)
    return book.investors.select_related("firm").order_by("is_keyed", "name", "id")


def own_place(user: User, book: Book) -> Investor:
    if not user.may_view:
        raise Http404
    return get_object_or_404(book.investors, firm_id=user.organisation_id, is_keyed=False)


def lacks_line(user: User, investor: Investor) -> bool:
    """A direct investor orders on a credit line that a lead granted, or accepted from another."""
    if user.role != Role.INVESTOR:
        return False
    line = CreditLine.objects.filter(organisation_id=investor.firm_id)
    return not (line if investor.line_accepted else line.filter(grantor__books_led=investor.book_id)).exists()


def uninvited(book: Book) -> QuerySet[Organisation]:
    invited = book.investors.filter(is_keyed=False).values("firm")
    return with_role(*BIDDERS).exclude(id__in=invited).exclude(id=book.issuer_id)


def drafts(user: User) -> QuerySet[Auction]:
    """Returns the drafts that could be a book's tranches."""
    if user.role not in PARTIES:
        raise Http404
    return auctions.auctions(user).filter(state=State.DRAFT, is_rehearsal=False).order_by("id")


def issuers(book: Book) -> QuerySet[User]:
    return staff(book.issuer_id, Role.ISSUER)


def leads(book: Book) -> QuerySet[User]:
    return User.objects.filter(organisation__books_led=book, role=Role.COORDINATOR, is_active=True)


def parties(book: Book) -> list[User]:
    return [*issuers(book), *leads(book)]


def everyone(book: Book) -> list[User]:
    firms = book.investors.filter(is_keyed=False).values("firm")
    people = User.objects.filter(organisation__in=firms, role__in=BIDDERS, is_active=True)
    return [*people.filter(permissions__contains=[Permission.VIEW]), *parties(book)]
