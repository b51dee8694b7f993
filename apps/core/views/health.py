from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse

from apps.core import clock, wakeups


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    try:
        database = bool(clock.now())
    except DatabaseError:
        database = False
    checks = {"database": database, "clock": wakeups.is_beating()}
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)
