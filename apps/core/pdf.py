"""Templates to PDF."""

import gc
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
        typeset = _typeset(html)
        # WeasyPrint copies the typeface to a temporary folder, and removes that only once the document is collected.
        gc.collect()
    return typeset


# A convocatoria is mailed to a whole syndicate, and a letter to each of a firm's users.
@lru_cache(maxsize=4)
def _typeset(html: str) -> bytes:
    try:
        import weasyprint  # Takes seconds, so it stays off the start-up and the bid path.
    except OSError:
        raise NoPdf("no_pango", _("PDFs need the Pango system library, which is missing on this server.")) from None

    fonts = weasyprint.text.fonts.FontConfiguration()
    style = weasyprint.CSS(string=_read_style(), font_config=fonts)
    # The stylesheet is ours and names the typeface's files. A document holds users' text, and may fetch nothing.
    no_fetching = weasyprint.URLFetcher(allowed_protocols=())
    return weasyprint.HTML(string=html, url_fetcher=no_fetching).write_pdf(stylesheets=[style], font_config=fonts)


def _read_style() -> str:
    faces = (settings.ASSETS / "static" / "fonts.css").read_text(encoding="utf-8")
    rules = (settings.ASSETS / "static" / "pdf.css").read_text(encoding="utf-8")
    return faces.replace('url("fonts/', f'url("{settings.FONTS.as_uri()}/') + rules
