"""The settings with which mail and Celery reach their servers, worked out from each one's URL."""

from typing import Any

import environ


def mail_settings(url: str) -> dict[str, Any]:
    return environ.Env.email_url_config(url)


def celery_settings(redis_url: str) -> dict[str, Any]:
    return {"CELERY_BROKER_URL": redis_url.replace("unix://", "redis+socket://", 1).replace("?db=", "?virtual_host=")}
