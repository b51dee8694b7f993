"""Templates to PDF."""

import threading
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils.translation import get_language

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

# Pango's font maps are not safe to share between threads.
_one_at_a_time = threading.Lock()


class NoPdf(Refusal):
    status = 503


def render(template: str, context: Mapping[str, Any]) -> bytes:
    html = render_to_string(template, {**context, "LANGUAGE_CODE": get_language(), "site_url": settings.SITE_URL})
    with _one_at_a_time:
        return _typeset(html)


# A convocatoria is mailed to a whole syndicate, and a letter to each of a firm's users.
@lru_cache(maxsize=4)
def _typeset(html: str) -> bytes:
    try:
        import weasyprint  # Takes seconds, so it stays off the start-up and the bid path.
    except OSError:
        raise NoPdf("no_pango", _("PDFs need the Pango system library, which is missing on this server.")) from None

    style = weasyprint.CSS(string=(settings.ASSETS / "static" / "pdf.css").read_text(encoding="utf-8"))
    no_fetching = weasyprint.URLFetcher(allowed_protocols=())
    return weasyprint.HTML(string=html, url_fetcher=no_fetching).write_pdf(stylesheets=[style])
