"""The list of books, the launch, the terms and their versions, and who is invited."""

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.books import forms, wording
from apps.books.models import Book, Order
from apps.books.queries import books
from apps.books.services import launch, running
from apps.books.tables import BookTable, InvestorTable
from apps.books.views import frame
from apps.convocatorias import wording as terms_wording
from apps.convocatorias.documents import convocatoria
from apps.core import downloads, lookups
from apps.core.acting import Data, act, press, take_step
from apps.core.forms import offering, posted
from apps.core.pages import later
from apps.participants.access import caller, viewer
from apps.participants.models import PARTIES, Role, User


def index(request: HttpRequest) -> HttpResponse:
    return render(request, "books/index.html", {"books": BookTable(request, books.books(caller(request)))})


def new(request: HttpRequest) -> HttpResponse:
    user = viewer(request, Role.ISSUER)
    drafts = list(books.drafts(user))
    form = forms.LaunchForm(posted(request), drafts, request.GET.get("draft", ""))

    def read_request(data: Data) -> Data:
        firms = {name: sorted(firm.id for firm in data[name]) for name in ("leads", "investors")}
        terms = {name: data[name] for name in ("maximum", "opens_at", "closes_at", "notice_days")}
        return {"by": user, "talks": form.list_talks(), **firms, **terms}

    def review(data: Data) -> HttpResponse:
        with launch.rehearse(**read_request(data)) as book:
            facts = [*wording.state_deal(book), *wording.state_revision(book.revisions.get(), books.tranches(book))]
            facts.append(
                (_("To be invited"), ", ".join(book.investors.order_by("name").values_list("name", flat=True)))
            )
        by_id = {draft.id: draft for draft in drafts}
        form.data = request.POST.copy()
        form.data["version"] = launch.name_version([by_id[talk.tranche] for talk in form.list_talks()])
        warning = _("From then on only the guidance, the sizes and the closing time can change.")
        return frame.review(
            request, form, title=_("New book"), submit=_("Launch the book"), facts=facts, warning=warning
        )

    def carry_out(data: Data) -> HttpResponse:
        return redirect("deal", launch.launch(**read_request(data), version=data["version"], key=data["key"]))

    if response := take_step(request, form, carry_out, review=review):
        return response
    return render(request, "books/new.html", {"form": form, "has_drafts": bool(drafts)})


def terms(request: HttpRequest, book_id: int) -> HttpResponse:
    book = books.book(caller(request), book_id)
    tranches = books.tranches(book)
    return frame.page(
        request,
        book,
        "terms",
        deal=later(wording.state_deal, book),
        revisions=[(one, wording.state_revision(one, tranches)) for one in book.revisions.order_by("-number")],
        tranches=[(one.issue, later(terms_wording.sections, one.issue)) for one in tranches],
    )


@require_safe
def terms_file(request: HttpRequest, book_id: int, tranche_id: int) -> HttpResponse:
    return downloads.respond(convocatoria(books.tranche(books.book(caller(request), book_id), tranche_id).issue))


def revise(request: HttpRequest, book_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id, *PARTIES)
    tranches = books.tranches(book)
    form = forms.RevisionForm(posted(request), tranches, books.latest_revision(book))

    def read_request(data: Data) -> Data:
        return {"talks": form.list_talks(), **{name: data[name] for name in ("closes_at", "note", "replaces")}}

    def review(data: Data) -> HttpResponse:
        revision = running.draft_revision(by=user, book=book, **read_request(data))
        title = _("Version %(number)s of the guidance") % {"number": revision.number}
        facts = wording.state_revision(revision, tranches)
        warning = _("Every invited investor is sent it at once.")
        return frame.review(request, form, title=title, submit=_("Send it"), facts=facts, warning=warning)

    def send(data: Data) -> HttpResponse:
        running.revise(by=user, book=book, key=data["key"], **read_request(data))
        messages.success(request, _("The new version was sent."))
        return redirect("deal", book.id)

    return take_step(request, form, send, review=review) or frame.page(request, book, "form", form=form)


def investors(request: HttpRequest, book_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id)
    text = request.GET.get("q", "")
    rows = books.investors(user, book).filter(lookups.match_words(text, "name", "rfc"))
    rows = rows.annotate(has_orders=Exists(Order.objects.filter(investor=OuterRef("pk"))))
    form = forms.InvitationForm(posted(request))
    offering(form, "firm", books.uninvited(book))

    def invite(data: Data) -> HttpResponse:
        running.invite(by=user, book=book, **data)
        return redirect("deal-investors", book.id)

    return take_step(request, form, invite) or frame.page(
        request,
        book,
        "investors",
        investors=InvestorTable(request, rows),
        text=text,
        form=form,
        may_invite=books.is_party(user, book) and books.uninvited(book).exists(),
        may_remove=books.is_party(user, book),
        may_describe=_may_describe(user, book),
    )


def _may_describe(user: User, book: Book) -> bool:
    return not book.is_over and books.is_lead(user, book)


def describe(request: HttpRequest, book_id: int, investor_id: int) -> HttpResponse:
    user = caller(request)
    investor = get_object_or_404(books.investors(user, books.book(user, book_id, Role.COORDINATOR)), id=investor_id)
    form = forms.InvestorForm(posted(request))
    form.initial = {name: getattr(investor, name) for name in form.fields}
    if investor.is_keyed or Role.INVESTOR not in investor.firm.roles:
        del form.fields["line_accepted"]
    return act(
        request,
        form,
        lambda data: running.describe_investor(by=user, investor=investor, **data),
        title=investor.name,
        submit=_("Save"),
        back=reverse("deal-investors", args=[book_id]),
    )


@require_POST
def remove(request: HttpRequest, book_id: int, investor_id: int) -> HttpResponse:
    user = caller(request)
    investors = books.investors(user, books.book(user, book_id, *PARTIES))

    def take_back(_key: str) -> None:
        # The second of two presses finds it gone.
        if investor := investors.filter(id=investor_id).first():
            running.remove(by=user, investor=investor)

    return press(request, take_back, reverse("deal-investors", args=[book_id]))
