from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.bids.models import Hold
from apps.books import documents, wording
from apps.books.forms import OrderForm
from apps.books.models import Book, HeldOrder, Order
from apps.books.queries import books, orders, standings
from apps.books.services import intake
from apps.books.tables import OrderTable, VersionTable
from apps.books.views import frame
from apps.core import downloads, lookups
from apps.core.acting import Data, press, take_step
from apps.core.figures import stamp, whole_in
from apps.core.forms import posted
from apps.core.money import face_of
from apps.participants.access import actor, caller
from apps.participants.models import BIDDERS, Role


def index(request: HttpRequest, book_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id)
    if user.is_bidder:
        return redirect("deal", book.id)
    text = request.GET.get("q", "")
    rows = orders.orders(user, book).filter(lookups.match_words(text, "investor__name", "investor__rfc"))
    return frame.page(request, book, "orders", orders=OrderTable(request, rows.order_by("-folio")), text=text)


def new(request: HttpRequest, book_id: int, tranche_id: int) -> HttpResponse:
    user = actor(request, *BIDDERS, Role.COORDINATOR)
    book = books.book(user, book_id)
    tranche = books.tranche(book, tranche_id)
    form = OrderForm(posted(request), tranche, is_keyed=not user.is_bidder)

    def send(data: Data) -> HttpResponse:
        sent = {"wishes": form.wishes, "outsider": form.read_outsider(), "key": data["key"]}
        return _acknowledge(request, book, intake.place(by=user, book=book, tranche=tranche, **sent))

    if response := take_step(request, form, send, review=lambda _data: _review(request, book, form, None)):
        return response
    guidance = books.latest_revision(book).guidance[tranche.pk]
    return frame.page(request, book, "order", form=form, issue=tranche.issue, guidance=guidance)


def show(request: HttpRequest, book_id: int, order_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id)
    order = orders.order(user, book, order_id)
    form = OrderForm(posted(request), order.tranche, order=order) if orders.may_change(user, order) else None

    def amend(data: Data) -> HttpResponse:
        assert form
        taken = intake.amend(by=user, order=order, wishes=form.wishes, replaces=data["replaces"], key=data["key"])
        return _acknowledge(request, book, taken)

    if form and (response := take_step(request, form, amend, review=lambda _data: _review(request, book, form, order))):
        return response
    return frame.page(
        request,
        book,
        "order",
        form=form if form and (order.steps or form.is_bound) else None,
        order=order,
        issue=order.tranche.issue,
        guidance=books.latest_revision(book).guidance[order.tranche_id],
        versions=VersionTable(request, orders.versions(order).reverse()),
    )


def _review(request: HttpRequest, book: Book, form: OrderForm, order: Order | None) -> HttpResponse:
    issue = form.tranche.issue
    steps = intake.check_wishes(form.wishes, form.tranche)
    guidance = books.latest_revision(book).guidance[issue.id]
    facts = [(_("Tranche"), issue.ticker), (_("Guidance"), wording.spell_guidance(guidance, issue))]
    if outsider := form.read_outsider():
        investor = intake.describe_outsider(caller(request), book, outsider)
        facts += [(_("Investor"), investor.name), (_("RFC"), investor.rfc), (_("Class"), investor.get_kind_display())]
    if order:
        facts.append((_("In place of"), "; ".join(wording.spell_steps(order.list_steps(), issue))))
    facts += [
        (_("Step %(number)s") % {"number": n}, line) for n, line in enumerate(wording.spell_steps(steps, issue), 1)
    ]
    total = face_of(sum(titles for titles, _least in steps))
    facts.append((_("The most that it could buy"), whole_in(total, issue.amount_unit)))
    warnings = [_("An order may be amended or withdrawn until the book closes, and is firm from then on.")]
    if any(least is not None and not guidance.low_bp <= least <= guidance.high_bp for _titles, least in steps):
        warnings.insert(0, _("A rate is outside the guidance."))
    if total > guidance.size:
        warnings.insert(0, _("It is larger than the whole tranche."))
    title = _("Review the order")
    return frame.review(request, form, title=title, submit=_("Send the order"), facts=facts, warning=" ".join(warnings))


def _acknowledge(request: HttpRequest, book: Book, outcome: intake.Outcome) -> HttpResponse:
    if isinstance(outcome, HeldOrder):
        waits = _("It is above your firm's threshold, and is not in the book until it is released.")
        ended = _("It was declined or overtaken, or the book ended. It never entered the book.")
        messages.warning(request, waits if outcome.state == Hold.WAITING else ended)
        return redirect("deal", book.id)
    received = {"folio": outcome.folio, "time": stamp(outcome.received_at)}
    messages.success(request, _("Received with folio %(folio)s at %(time)s.") % received)
    return redirect("deal-order", book.id, outcome.order_id)


@require_POST
def withdraw(request: HttpRequest, book_id: int, order_id: int, number: int) -> HttpResponse:
    user = actor(request, *BIDDERS, Role.COORDINATOR)
    book = books.book(user, book_id)
    order = orders.order(user, book, order_id)
    return press(
        request,
        lambda key: _acknowledge(request, book, intake.withdraw(by=user, order=order, replaces=number, key=key)),
        reverse("deal-order", args=[book.id, order.id]),
    )


@require_POST
def answer(request: HttpRequest, book_id: int, held_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id)
    held = get_object_or_404(orders.held_orders(user, book), id=held_id)
    back = reverse("deal", args=[book.id])
    match request.POST.get("do"):
        case "release":
            return press(request, lambda _key: _acknowledge(request, book, intake.release(by=user, held=held)), back)
        case "decline":
            return press(request, lambda _key: intake.decline(by=user, held=held), back)
    raise Http404


@require_safe
def receipt(request: HttpRequest, book_id: int, order_id: int, number: int, extension: str) -> HttpResponse:
    book = books.book(caller(request), book_id)
    order = orders.order(caller(request), book, order_id)
    return downloads.respond(documents.make_receipt(book, order, orders.version(order, number), extension))


@require_safe
def export(request: HttpRequest, book_id: int, extension: str) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id)
    return downloads.respond(documents.export_book(standings.look_at(user, book), orders.orders(user, book), extension))
