"""A firm's provider, and its users' links."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.admission import forms
from apps.admission.models import Provider
from apps.admission.queries import firms
from apps.admission.queries import providers as queries
from apps.admission.services import links, providers
from apps.core.acting import Data, act, press
from apps.core.edits import edits_in_turn
from apps.core.forms import posted
from apps.participants.access import caller


def edit_provider(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = caller(request)
    firm = firms.find_firm(user, organisation_id)
    if not firms.may_set_policy(user, firm):
        raise Http404
    provider = queries.find_provider(firm.id) or Provider(organisation=firm)
    form = forms.ProviderForm(posted(request), request=request)
    form.initial = {"issuer": provider.issuer, "client_id": provider.client_id}
    back = reverse("firm-security", args=[firm.id])

    def save(data: Data) -> HttpResponse:
        terms = {name: data[name] for name in ("issuer", "client_id", "client_secret")}
        saved = providers.connect(by=user, firm=firm, **terms)
        unproved = _("Saved. The provider is not required until you try these settings and require it.")
        messages.success(request, _("Saved.") if saved.is_required else unproved)
        return redirect(back)

    intro = _("Register cebur at your provider as a web application with a client secret, and copy its values here.")
    if provider.issuer:
        intro = _("Saving lets passwords in until you require the provider again. A new issuer ends every link.")
    about = [(_("Redirect URI"), provider.redirect_uri), (_("Scope"), "openid")]
    return act(request, form, save, title=_("Identity provider"), intro=intro, about=about, submit=_("Save"), back=back)


@require_POST
def take_provider_step(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = caller(request)
    firm = firms.find_firm(user, organisation_id)
    step = request.POST.get("do")

    def take(_key: str) -> None:
        if step == "disconnect":
            providers.disconnect(by=user, firm=firm, seen=request.GET.get("seen"))
        elif step in ("require", "lift"):
            providers.set_required(by=user, firm=firm, is_required=step == "require")

    return press(request, take, reverse("firm-security", args=[firm.id]))


@edits_in_turn("user_id")
def edit_link(request: HttpRequest, user_id: int) -> HttpResponse:
    user = caller(request)
    person = queries.find_linkable(user, user_id)
    link = queries.find_link(person)
    return act(
        request,
        forms.LinkForm(posted(request), initial={"subject": link.subject if link else ""}),
        lambda data: links.link_colleague(by=user, person=person, **data),
        title=_("Identity at the provider"),
        intro=f"{person.name} · {person.username}",
        submit=_("Save"),
        back=reverse("firm-security", args=[person.organisation_id]),
        done=_("Saved."),
    )
