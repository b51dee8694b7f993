from typing import Any

from django.http import HttpRequest

from apps.notifications.panels import find_refresh
from apps.notifications.queries import unread_count
from apps.participants.models import User


def unread(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    return {
        "unread": lambda: unread_count(user) if isinstance(user, User) else 0,
        "is_refresh": find_refresh(request) is not None,
    }
