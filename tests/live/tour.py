"""Finds every kind of page by following links, and says what is wrong with each."""

import html
import json
import re
from collections import deque
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import polib
from axe_playwright_python.base import AXE_SCRIPT
from django.urls import resolve

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 800}
_CATALOGUE = polib.pofile(str(Path(__file__).parents[2] / "locale/es_MX/LC_MESSAGES/django.po"))
_ENGLISH = {entry.msgid for entry in _CATALOGUE} - {entry.msgstr for entry in _CATALOGUE}
_RAW = re.compile(r"\b[a-z]+(?:_[a-z]+)+\b|(?<![.?] )(?<!^)\bNone\b|^None$|\bTrue\b|\bFalse\b|%\(\w+\)s|\{[{%]")
_FILES = re.compile(r"\.\w+$|^/api/|/evidence/")
_TEXTS = """() => {
    const found = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode()); )
        if (!node.parentElement.closest("code, pre, script, body [lang=en]")) found.push(node.data.trim());
    return JSON.stringify([document.documentElement.lang, [...new Set(found)].filter(Boolean)]);
}"""
_OF_NO_SECTION = re.compile(
    r"/(sign-in|public|verify|password|account|audit|notices|bases|listed|organisations|users)/"
)
_TOO_WIDE = """() => [document.documentElement, ...document.querySelectorAll(".table, header nav")]
    .filter((box) => box.scrollWidth > box.clientWidth + 1)
    .map((box) => `${box.localName} of ${box.querySelector("h1, th, td, a").textContent}`)"""
# Only the first rows of a long table, since the rest are made alike and axe's time grows with them.
_LATER_ROWS = "tbody tr:nth-child(n + 7)"
# Each way in which the page paints text: its ink and size, and all that lies behind it or fades it.
_PAINTS = """(skipped) => [...new Set([...document.body.querySelectorAll("*")]
    .filter((one) => one.matches("input, select, textarea") || [...one.childNodes].some((node) => node.data?.trim()))
    .filter((one) => one.checkVisibility() && !one.closest(skipped))
    .map((one) => {
        const { color, fill, fontSize, fontWeight } = getComputedStyle(one), layers = new Set();
        for (let box = one; box; box = box.parentElement) {
            const { backgroundColor, opacity } = getComputedStyle(box);
            layers.add(`${backgroundColor} ${opacity}`);
        }
        return [color, fill, fontSize, fontWeight, ...layers].join();
    }))]"""
_AXE = """async ([skipped, enabled]) => {
    loadAxe();
    const slight = axe._audit.rules.filter((rule) => ["minor", "moderate"].includes(rule.impact));
    const rules = Object.fromEntries(slight.map((rule) => [rule.id, {enabled: false}]));
    rules["color-contrast"] = {enabled};
    const found = await axe.run({exclude: [skipped]}, {resultTypes: ["violations"], preload: false, rules});
    return found.violations.map((one) => `${one.id}: ${one.nodes[0].html.slice(0, 100)}`);
}"""


def pages_of(client, seen):
    """Addresses that this user reaches by links from the home page, for the routes that `seen` still lacks."""
    waiting, followed = deque([("/", None)]), set()
    while waiting:
        address, found_on = waiting.popleft()
        answer = client.get(address, follow_redirects=True)
        path = answer.url.path
        assert answer.status_code == 200, f"A link leads to {answer.status_code} at {path}, from {found_on}"
        if (name := resolve(path).url_name) not in seen and "text/html" in answer.headers["Content-Type"]:
            seen.add(name)
            yield answer.url.raw_path.decode()
        for link in dict.fromkeys(re.findall(r'<a [^>]*?href="(/[^"#]*)', answer.text)):
            link = urljoin(path, html.unescape(link))
            if not _FILES.search(target := urlsplit(link).path) and (name := resolve(target).url_name) not in followed:
                followed.add(name)
                waiting.append((link, path))


def too_wide(page):
    """At the width that it was loaded at, and then at the other, where it is left."""
    faults = []
    for size in (DESKTOP, PHONE) if page.viewport_size == DESKTOP else (PHONE, DESKTOP):
        page.set_viewport_size(size)
        faults += [f"{what} is too wide for {size['width']}" for what in page.evaluate(_TOO_WIDE)]
    return faults


def lost(page):
    """The menu marks the section that a page belongs to."""
    marked = page.evaluate("document.querySelectorAll('header nav [aria-current]').length")
    return [] if marked == 1 or _OF_NO_SECTION.match(urlsplit(page.url).path) else [f"{marked} sections are marked"]


def with_axe(page):
    """For the pages that it loads from now on. As a script of its own, axe is compiled only once."""
    page.add_init_script(f"window.loadAxe = function () {{{AXE_SCRIPT}\n}}")
    return page


def inaccessible(page, measured):
    """Contrast is most of axe's time, so it is left out where every paint is among those `measured` before."""
    new = set(page.evaluate(_PAINTS, _LATER_ROWS)) - measured
    measured |= new
    return page.evaluate(_AXE, [_LATER_ROWS, bool(new)])


def badly_worded(page):
    language, texts = json.loads(page.evaluate(_TEXTS))
    raw = [f"raw code: {text}" for text in texts if _RAW.search(text)]
    return raw + [f"English: {text}" for text in texts if language != "en" and text in _ENGLISH]
