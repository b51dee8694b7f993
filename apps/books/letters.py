from datetime import date
from functools import partial

from django.urls import reverse
from django.utils.translation import gettext

from apps.books import wording
from apps.books.models import Book
from apps.books.queries import books
from apps.convocatorias.documents import convocatoria
from apps.convocatorias.wording import Facts
from apps.core import figures
from apps.core.calendar import end_of
from apps.core.figures import deadline
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


def _book_of(params: Params) -> Book:
    return Book.objects.get(id=params["book"])


def _about(params: Params, text: str, facts: Facts | None = None, page: str = "deal") -> Letter:
    return Letter([text], facts or [], reverse(page, args=[params["book"]]))


def _state_version(book: Book, params: Params) -> Facts:
    return wording.state_revision(book.revisions.get(number=params["number"]), books.tranches(book))


def _state_deadline(params: Params) -> Facts:
    return [(gettext("Deadline"), deadline(_book_of(params).lapses_at))]


@kind("book_launched", _("%(ticker)s: a book takes orders"))
def launched(user: User, params: Params) -> Letter:
    book = _book_of(params)
    text = gettext("An order may be amended or withdrawn until the book closes, and is firm from then on.")
    papers = [partial(convocatoria, tranche.issue) for tranche in books.tranches(book)]
    facts = [*wording.state_deal(book), *_state_version(book, params)]
    return Letter([text], facts, reverse("deal", args=[book.id]), papers)


@kind("book_revised", _("%(ticker)s: version %(number)s of the guidance"))
def revised(user: User, params: Params) -> Letter:
    text = gettext("Orders stand as they are, unless they are amended or withdrawn before the close.")
    return _about(params, text, _state_version(_book_of(params), params))


@kind("book_closed", _("%(ticker)s: the book has closed"))
def closed(user: User, params: Params) -> Letter:
    text = gettext("The orders are firm. The issuer sets the rate, the leads allot, and the issuer approves.")
    return _about(params, text, _state_deadline(params))


@kind("book_priced", _("%(ticker)s: the issuer has set the rate"))
def priced(user: User, params: Params) -> Letter:
    return _about(params, gettext("Allot each tranche, so that the issuer can approve."), _state_deadline(params))


@kind("book_allotted", _("%(ticker)s: the allotments await your approval"))
def allotted(user: User, params: Params) -> Letter:
    return _about(params, gettext("The leads have allotted every tranche."), _state_deadline(params), "deal-approval")


@kind("book_proposed", _("%(ticker)s: a decision waits for your approval"))
def proposed(user: User, params: Params) -> Letter:
    text = gettext("A colleague has approved the allotments, and your firm needs two approvals.")
    return _about(params, text, _state_deadline(params), "deal-approval")


@kind("book_approved", _("%(ticker)s: the issuer has approved the allotments"))
def approved(user: User, params: Params) -> Letter:
    return _about(params, gettext("Tell the investors whose orders you keyed. Your firm pays for their titles."))


@kind("book_left_out", _("%(tranche)s will not be issued"))
def left_out(user: User, params: Params) -> Letter:
    return _about(params, gettext("No order for it binds anyone, and the credit that they held is free."))


@kind("book_cancelled", _("%(ticker)s: the deal is cancelled"))
def cancelled(user: User, params: Params) -> Letter:
    text = gettext("No order for it binds anyone, and the credit that they held is free.")
    return _about(params, text, [(gettext("Reason"), wording.explain_end(_book_of(params)))])


@kind("book_set_aside", _("%(tranche)s: your order was set aside as a duplicate"))
def set_aside(user: User, params: Params) -> Letter:
    text = gettext("The book has another order with your RFC, and a lead marked that one as the one that counts.")
    caveat = gettext("Yours binds you again if that one is withdrawn or the leads change their mark. You will be told.")
    return _about(params, f"{text} {caveat}")


@kind("book_counts_again", _("%(tranche)s: your order counts again"))
def counts_again(user: User, params: Params) -> Letter:
    return _about(params, gettext("It was set aside as a duplicate and no longer is, so it binds you as it stands."))


@kind("book_removed", _("%(ticker)s: your invitation was withdrawn"))
def removed(user: User, params: Params) -> Letter:
    text = gettext("Your firm had no order in this book, and can send none. Any that awaited release is dropped.")
    return Letter([text], [], reverse("deals"))


@kind("book_postponed", _("%(ticker)s: the issue date has moved"))
def postponed(user: User, params: Params) -> Letter:
    text = gettext(
        "The platform was down as the issuer's time to approve ran out. Orders stand, and so does each maturity."
    )
    day = date.fromisoformat(params["day"])
    facts = [(gettext("Issue date"), figures.day(day)), (gettext("Deadline"), deadline(end_of(day)))]
    return _about(params, text, facts)


@kind("book_to_release", _("%(ticker)s: an order awaits your release"))
def to_release(user: User, params: Params) -> Letter:
    return _about(params, gettext("It is above your firm's threshold, and is not in the book until it is released."))


@kind("book_not_released", _("%(ticker)s: an order was not released"))
def not_released(user: User, params: Params) -> Letter:
    return _about(params, gettext("It was declined or overtaken, or the book ended. It never entered the book."))
