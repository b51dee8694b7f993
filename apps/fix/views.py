from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core.acting import Data, act, press, take_step
from apps.core.edits import edits_in_turn
from apps.core.forms import KeyedForm, posted
from apps.core.pages import form_page
from apps.fix import forms, wording
from apps.fix.queries import sessions as queries
from apps.fix.services import sessions
from apps.fix.tables import ClientSessionTable, MemberSessionTable, MessageTable
from apps.participants.access import caller, viewer
from apps.participants.credentials import token_digest
from apps.participants.models import Role
from apps.participants.secret_pages import Secret, makes_a_secret, read_secret

RECENT_MESSAGES = 100


def index(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    is_manager = user.role in queries.MANAGERS
    table_class = ClientSessionTable if user.role == Role.BACK_OFFICE else MemberSessionTable
    table = table_class(request, queries.sessions(user))
    if not is_manager:
        table.when_empty = _("None yet. Ask the operator for one to send orders from your own system.")
    return render(request, "fix/sessions.html", {"sessions": table, "is_manager": is_manager})


@makes_a_secret
def new(request: HttpRequest) -> HttpResponse | Secret:
    user = viewer(request, *queries.MANAGERS)
    form = forms.SessionForm(posted(request), user)

    def create(data: Data) -> Secret:
        session, password = sessions.create_session(by=user, **data)
        return Secret(password, reverse("new-fix-password", args=[session.id]))

    return take_step(request, form, create) or form_page(
        request, form, title=_("New FIX session"), submit=_("Create"), back=reverse("fix-sessions")
    )


def detail(request: HttpRequest, session_id: int) -> HttpResponse:
    user = caller(request)
    session = queries.session(user, session_id)
    context = {
        "session": session,
        "notice": wording.notice(session),
        "logon": wording.logon_facts(session),
        "standing": wording.standing_facts(session),
        "said": MessageTable(request, queries.messages(user, session)[:RECENT_MESSAGES]),
        "is_manager": user.role in queries.MANAGERS,
    }
    return render(request, "fix/session.html", context)


@edits_in_turn("session_id")
def edit(request: HttpRequest, session_id: int) -> HttpResponse:
    user = viewer(request, *queries.MANAGERS)
    session = queries.session(user, session_id)
    return act(
        request,
        forms.ChangeForm(posted(request), initial=vars(session)),
        lambda data: sessions.change_session(by=user, session=session, **data),
        title=str(session),
        intro=_("A new rate ends its connection, and applies from its next Logon."),
        submit=_("Save"),
        back=reverse("fix-session", args=[session.id]),
    )


@makes_a_secret
def rotate(request: HttpRequest, session_id: int) -> HttpResponse | Secret:
    user = viewer(request, *queries.MANAGERS)
    session = queries.session(user, session_id)
    form = KeyedForm(posted(request))

    def replace_password(data: Data) -> Secret:
        password = sessions.rotate_password(by=user, session=session, key=data["key"])
        return Secret(password, reverse("new-fix-password", args=[session.id]))

    return take_step(request, form, replace_password) or form_page(
        request,
        form,
        title=f"{_('New password')} · {session}",
        intro=_("The old password stops at once, and so does a connection made with it."),
        submit=_("New password"),
        back=reverse("fix-session", args=[session.id]),
    )


def new_password(request: HttpRequest, session_id: int) -> HttpResponse:
    session = queries.session(viewer(request, *queries.MANAGERS), session_id)
    password = read_secret(request)
    still_works = token_digest(password) == session.digest
    context = {"session": session, "password": password if still_works else "", "facts": wording.logon_facts(session)}
    return render(request, "fix/password.html", context)


@require_POST
def step(request: HttpRequest, session_id: int) -> HttpResponse:
    user = viewer(request, *queries.MANAGERS)
    session = queries.session(user, session_id)
    wanted = request.POST.get("do")

    def take(_key: str) -> None:
        if wanted == "reset":
            sessions.reset_numbers(by=user, session=session)
        elif wanted in ("enable", "disable"):
            sessions.change_session(by=user, session=session, is_enabled=wanted == "enable")

    return press(request, take, reverse("fix-session", args=[session.id]))
