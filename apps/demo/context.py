from typing import Any

from django.conf import settings
from django.http import HttpRequest

from apps.demo.cast import LEADING_PARTS, OTHER_PARTS


def demo(request: HttpRequest) -> dict[str, Any]:
    return {"demo_roles": LEADING_PARTS, "other_demo_roles": OTHER_PARTS} if settings.DEMO else {}
