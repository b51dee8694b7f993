from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.convocatorias import forms
from apps.convocatorias.queries import programmes
from apps.convocatorias.services import programmes as services
from apps.core import clock
from apps.core.acting import Data, act
from apps.core.edits import edits_in_turn
from apps.core.forms import offering, posted
from apps.participants.access import viewer
from apps.participants.models import OVERSEERS, PARTIES, Role
from apps.participants.queries.directory import organisations, with_role


def index(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *PARTIES, *OVERSEERS)
    today = clock.today()
    rows = [(row, programmes.room(row, on=today)) for row in programmes.programmes(user).prefetch_related("syndicate")]
    may_change = user.role in (Role.ISSUER, Role.OPERATOR)
    return render(request, "convocatorias/programmes.html", {"rows": rows, "may_change": may_change})


@edits_in_turn("programme_id")
def edit(request: HttpRequest, programme_id: int | None = None) -> HttpResponse:
    user = viewer(request, Role.ISSUER, Role.OPERATOR)
    programme = None if programme_id is None else programmes.programme(user, programme_id)
    form = forms.ProgrammeForm(posted(request), initial=model_to_dict(programme) if programme else None)
    offering(form, "issuer", organisations(user).filter(roles__contains=[Role.ISSUER]))
    form.fields["issuer"].disabled = programme is not None

    def save(data: Data) -> HttpResponse:
        saved = services.save_programme(by=user, programme=programme, **data)
        return redirect("programmes") if programme else redirect("syndicate", saved.id)

    title = str(programme) if programme else _("New programme")
    ready = with_role(Role.ISSUER).exists() and with_role(Role.COORDINATOR).exists()
    intro = "" if ready else _("The operator must first add an issuer and a coordinator, under Organisations.")
    return act(request, form, save, title=title, intro=intro, submit=_("Save"), back=reverse("programmes"))


@edits_in_turn("programme_id")
def syndicate(request: HttpRequest, programme_id: int) -> HttpResponse:
    user = viewer(request, Role.ISSUER, Role.OPERATOR)
    programme = programmes.programme(user, programme_id)
    form = forms.SyndicateForm(posted(request), initial={"members": list(programme.syndicate.all())})
    offering(form, "members", with_role(Role.MEMBER).exclude(id=programme.issuer_id))
    return act(
        request,
        form,
        lambda data: services.set_syndicate(by=user, programme=programme, members=list(data["members"])),
        title=_("Syndicate of %(programme)s") % {"programme": programme},
        intro=_("A change applies at once to auctions that are taking bids. Bids already in stand."),
        submit=_("Save"),
        back=reverse("programmes"),
        done=_("Saved."),
    )
