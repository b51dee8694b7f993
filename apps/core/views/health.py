from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.utils.module_loading import import_string

from apps.core import uptime


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    try:
        uptime.check_writable()
        checks = {"database": True}
        checks |= {name: import_string(check)() for name, check in settings.HEALTH_CHECKS.items()}
    except DatabaseError:
        checks = {"database": False}
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)
