"""Credit ratings."""

from apps.core.refusals import translatable as _

# Agencies and terms have scales of their own. Each grade falls in one of these bands, which run from best to worst.
BANDS = {
    1: _("Highest (AAA)"),
    2: _("Very high (AA)"),
    3: _("High (A)"),
    4: _("Adequate (BBB)"),
    5: _("Speculative (BB or lower)"),
    6: _("Not rated"),
}
UNRATED = 6
