from typing import Any

from django.conf import settings
from django.http import HttpRequest

from apps.demo.cast import ONE_CLICK


def demo(request: HttpRequest) -> dict[str, Any]:
    return {"demo_roles": ONE_CLICK if settings.DEMO else []}
