"""Error pages, and the same errors as JSON under /api/."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import get_language
from django.utils.translation import gettext as _


def problem_page(request: HttpRequest, status: int, code: str, title: str, detail: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"errors": [{"code": code, "detail": detail, "attr": None}]}, status=status)
    context = {"title": title, "detail": detail, "LANGUAGE_CODE": get_language()}
    # The menu needs the database and a visitor, and either may be what failed.
    with_menu = status != 500 and hasattr(request, "user")
    return HttpResponse(render_to_string("core/problem.html", context, request if with_menu else None), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = _("The request is malformed or too large, or names a host that this server does not answer to.")
    return problem_page(request, 400, "bad_request", _("That could not be done"), detail)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return problem_page(request, 403, "forbidden", _("That could not be done"), _("Your role may not do this."))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    detail = _("The form is from an earlier sign-in, so nothing was sent. Go back, reload the page and send it again.")
    return problem_page(request, 403, "stale_form", _("That could not be done"), detail)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = _("It does not exist, or it is not yours to see.")
    return problem_page(request, 404, "not_found", _("Not found"), detail)


def server_error(request: HttpRequest) -> HttpResponse:
    detail = _("Something failed on our side. Sending the same request again is safe: it will not count twice.")
    return problem_page(request, 500, "server_error", _("Something went wrong"), detail)
