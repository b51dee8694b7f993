import re
from pathlib import Path

import polib

ROOT = Path(__file__).parents[2]
CATALOGUE = polib.pofile(str(ROOT / "locale/es_MX/LC_MESSAGES/django.po"))


def test_every_message_has_spanish_with_the_same_placeholders():
    for entry in CATALOGUE:
        assert entry.translated(), entry.msgid
        for form, text in entry.msgstr_plural.items() or [(0, entry.msgstr)]:
            english = entry.msgid_plural if form else entry.msgid
            assert sorted(re.findall(r"%\(\w+\)s|%%", text)) == sorted(re.findall(r"%\(\w+\)s|%%", english))


def test_the_catalogue_is_up_to_date():
    marked = re.compile(r"""\b(?:_|gettext|gettext_noop)\(\s*(?:"([^"\\]+)"|'([^'\\]+)')\s*\)""")
    files = [*(ROOT / "apps").rglob("*.py"), *(ROOT / "templates").rglob("*.html")]
    used = {double or single for file in files for double, single in marked.findall(file.read_text())}
    assert used - {entry.msgid for entry in CATALOGUE} == set()


def test_no_short_message_in_a_template_holds_a_percent_sign():
    """There it would be shown doubled, and in English."""
    templates = (ROOT / "templates").rglob("*.*")
    assert [path.name for path in templates if re.search(r"""_\(["'][^"']*%""", path.read_text())] == []
