from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core.acting import Data, act, press
from apps.core.forms import KeyedForm, posted
from apps.core.pages import page_of
from apps.fix import forms, wording
from apps.fix.models import Session
from apps.fix.queries import sessions as queries
from apps.fix.services import sessions
from apps.participants.access import caller, viewer

RECENT_MESSAGES = 100


def index(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    context = {"page": page_of(request, queries.sessions(user)), "is_manager": user.role in queries.MANAGERS}
    return render(request, "fix/sessions.html", context)


def new(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *queries.MANAGERS)

    def create(data: Data) -> HttpResponse:
        return _with_password(request, *sessions.create(by=user, **data))

    form, back = forms.SessionForm(posted(request), user), reverse("fix-sessions")
    return act(request, form, create, title=_("New FIX session"), submit=_("Create"), back=back)


def detail(request: HttpRequest, session_id: int) -> HttpResponse:
    user = caller(request)
    session = queries.session(user, session_id)
    context = {
        "session": session,
        "notice": wording.notice(session),
        "logon": wording.logon_facts(session),
        "standing": wording.standing_facts(session),
        "said": queries.messages(user, session)[:RECENT_MESSAGES],
        "is_manager": user.role in queries.MANAGERS,
    }
    return render(request, "fix/session.html", context)


def edit(request: HttpRequest, session_id: int) -> HttpResponse:
    user = viewer(request, *queries.MANAGERS)
    session = queries.session(user, session_id)
    return act(
        request,
        forms.SettingsForm(posted(request), initial=vars(session)),
        lambda data: sessions.change(by=user, session=session, **data),
        title=str(session),
        intro=_("A new rate ends its connection, and applies from its next Logon."),
        submit=_("Save"),
        back=reverse("fix-session", args=[session.id]),
    )


def rotate(request: HttpRequest, session_id: int) -> HttpResponse:
    user = viewer(request, *queries.MANAGERS)
    session = queries.session(user, session_id)
    return act(
        request,
        KeyedForm(posted(request)),
        lambda data: _with_password(request, session, sessions.rotate(by=user, session=session, **data)),
        title=f"{_('New password')} · {session}",
        intro=_("The old password stops at once, and so does a connection made with it."),
        submit=_("New password"),
        back=reverse("fix-session", args=[session.id]),
    )


@require_POST
def step(request: HttpRequest, session_id: int) -> HttpResponse:
    user = viewer(request, *queries.MANAGERS)
    session, wanted = queries.session(user, session_id), request.POST.get("do")

    def take(_key: str) -> None:
        if wanted == "reset":
            sessions.reset_numbers(by=user, session=session)
        elif wanted in ("enable", "disable"):
            sessions.change(by=user, session=session, is_enabled=wanted == "enable")

    return press(request, take, reverse("fix-session", args=[session.id]))


def _with_password(request: HttpRequest, session: Session, password: str) -> HttpResponse:
    context = {"session": session, "password": password, "facts": wording.logon_facts(session)}
    add_never_cache_headers(response := render(request, "fix/password.html", context))
    return response
