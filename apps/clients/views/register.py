"""A firm's register of clients, and each one's limits."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.clients import forms, queries, tables
from apps.clients.services import register
from apps.convocatorias.queries.auctions import known_issuers
from apps.core.acting import Data, take_step
from apps.core.edits import edits_in_turn
from apps.core.forms import posted, show_refusal
from apps.core.refusals import Forbidden
from apps.core.repeats import create_once_by_form
from apps.participants.access import caller


def index(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    text = request.GET.get("q", "")
    table = tables.RegisterTable(request, queries.search(user, text=text))
    if not text:
        table.when_empty = gettext_lazy("No clients yet. Whoever may enter bids can add them, or import a sheet.")
    return render(request, "clients/index.html", {"clients": table, "text": text, "may_keep": queries.may_keep(user)})


def detail(request: HttpRequest, entry_id: int) -> HttpResponse:
    user = caller(request)
    client = queries.registered_client(user, entry_id)
    context = {
        "client": client,
        "limits": tables.LimitTable(request, queries.list_limits(client)),
        "sharers": queries.find_rfc_sharers(client)[:10],
        "may_edit": queries.may_keep(user) and not client.is_from_contract,
    }
    return render(request, "clients/client.html", context)


@edits_in_turn("entry_id")
def edit(request: HttpRequest, entry_id: int | None = None) -> HttpResponse:
    user = queries.keeper(caller(request))
    client = None if entry_id is None else queries.registered_client(user, entry_id)
    if client and client.is_from_contract:
        messages.info(request, _("The back office keeps this client, with its contract."))
        return redirect("registered-client", client.id)
    is_guarded = queries.find_guarded(user).filter(id=entry_id or 0).exists()
    form = forms.ClientForm(posted(request), client=client, is_guarded=is_guarded)
    back = reverse("registered-client", args=[client.id]) if client else reverse("client-register")
    context = {"form": form, "client": client, "is_guarded": is_guarded, "back": back}

    def save(data: Data) -> HttpResponse:
        # A tick confirms the name and the RFC that were doubted, and no others.
        doubted = f"{data['name']} {data['rfc']}"
        terms: Data = data | {"client": client, "is_confirmed": request.POST.get("anyway") == doubted}
        try:
            saved_id = create_once_by_form(request, lambda: register.save_client(by=user, **terms).id)
        except register.Doubted as refusal:
            doubts = [problem.detail(_) for problem in refusal.problems]
            return render(request, "clients/edit.html", context | {"doubts": doubts, "doubted": doubted})
        except Forbidden as refusal:
            # The name is that of a client with limits, which the form could not know.
            show_refusal(form, refusal)
            return render(request, "clients/edit.html", context)
        messages.success(request, _("Saved."))
        return redirect("registered-client", saved_id)

    return take_step(request, form, save) or render(request, "clients/edit.html", context)


@edits_in_turn("entry_id")
def limits(request: HttpRequest, entry_id: int) -> HttpResponse:
    user = caller(request)
    if not user.is_administrator:
        raise Http404
    client = queries.registered_client(user, entry_id)
    issuers = list(known_issuers(user))
    form = forms.LimitsForm(posted(request), client=client, issuers=issuers)

    def save(_data: Data) -> HttpResponse:
        register.set_limits(by=user, client=client, limits=form.read_limits(), issuer_ids=[one.id for one in issuers])
        messages.success(request, _("Saved."))
        return redirect("registered-client", client.id)

    return take_step(request, form, save) or render(request, "clients/limits.html", {"form": form, "client": client})
