from django.utils.translation import get_language
from django.utils.translation import gettext as _

from apps.core import downloads
from apps.treasury.rules.columns import HEADINGS


def make_template(extension: str) -> downloads.File:
    is_english = get_language() == "en"
    header = [heading.english if is_english else heading.spanish for heading in HEADINGS.values()]
    return downloads.sheet(_("Template of existing debt"), downloads.require(extension), header, [])
