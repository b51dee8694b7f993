"""Error pages, and the same errors as JSON under /api/."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from apps.core.requests import LARGEST_BODY_MB


def problem_page(request: HttpRequest, status: int, code: str, title: str, detail: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"errors": [{"code": code, "detail": detail, "attr": None}]}, status=status)
    context = {"title": title, "detail": detail, "is_turned_away": status < 500, "LANGUAGE_CODE": get_language()}
    # The menu needs the database and a visitor, and either may be what failed.
    with_menu = status != 500 and hasattr(request, "user")
    return HttpResponse(render_to_string("core/problem.html", context, request if with_menu else None), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = _("The request is malformed or too large, or names a host that this server does not answer to.")
    return problem_page(request, 400, "bad_request", _("That could not be done"), detail)


def only_posted(request: HttpRequest) -> HttpResponse:
    detail = _("This address belongs to a button, and nothing was done. Go back to its page and press it there.")
    response = problem_page(request, 405, "method_not_allowed", _("That could not be done"), detail)
    response["Allow"] = "POST"
    return response


def too_large(request: HttpRequest) -> HttpResponse:
    return problem_page(request, 413, "body_too_large", _("That could not be done"), too_large_text())


def too_large_text() -> str:
    return _("A request, with its files, holds at most %(limit)s MB. Nothing was sent.") % {"limit": LARGEST_BODY_MB}


def busy(request: HttpRequest) -> HttpResponse:
    detail = _("Your organisation has too many files waiting. Ask again once those have arrived.")
    response = problem_page(request, 429, "too_many_waiting", _("That could not be done"), detail)
    response["Retry-After"] = "5"
    return response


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
