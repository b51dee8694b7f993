"""Tests against the real processes, through Chromium and HTTP."""

import email
import email.policy
import re

import pytest
from aiosmtpd.controller import Controller
from playwright.sync_api import expect

from scripts.server import chromium, free_port

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def demo(new_demo):
    with new_demo(web_processes=2) as server:
        yield server
    assert "Traceback" not in server.log.read_text(), server.log.read_text()


@pytest.fixture
def fresh_demo(new_demo):
    """For a test of what the demo comes with. Other tests move the shared one's clock, and its orders and notes end."""
    with new_demo() as server:
        yield server


@pytest.fixture(scope="module")
def browser():
    with chromium() as found:
        yield found


class Mailbox:
    def __init__(self):
        self.messages = []

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def smtp():
    """A mail server that its test starts."""
    controller = Controller(Mailbox(), hostname="127.0.0.1", port=free_port())
    yield controller
    controller.stop(no_assert=True)


def is_fault(said):
    """The browser also logs a refusal's status, and a line that a test has cut."""
    is_expected = re.search(r"status of 4\d\d|net::ERR_", said.text) and "/static/" not in said.location["url"]
    return said.type == "error" and not is_expected


@pytest.fixture
def visit(browser):
    """Opens a browser of its own for each person. An error in its console fails the test."""
    pages, errors = [], []

    def open_page(server, username=None, path=None, **options):
        page = browser.new_context(base_url=server.url, **options).new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda said: is_fault(said) and errors.append((said.location["url"], said.text)))
        page.on("dialog", lambda dialog: dialog.accept())
        pages.append(page)
        page.goto("/")
        if username:
            page.click(f"button[value={username}]")
            page.wait_for_selector(".demo")
        if path:
            page.goto(path)
        return page

    yield open_page
    for page in pages:
        page.context.close()
    assert errors == []


def keys(page, text):
    """Types, with tabs and newlines as their keys."""
    page.wait_for_load_state()
    page.wait_for_function("() => document.activeElement !== document.body")
    for part in filter(None, re.split(r"([\t\n])", text)):
        if name := {"\t": "Tab", "\n": "Enter"}.get(part):
            page.keyboard.press(name)
        else:
            page.keyboard.type(part)


def confirm(page):
    page.wait_for_selector("button[value=send], button[value=confirm]")
    page.wait_for_load_state()
    expect(page.locator("main [data-default]")).to_be_enabled()
    page.keyboard.press("Control+Enter")


def paste(page, text, row=0, column="amount"):
    with page.expect_navigation():
        page.locator(f".grid [name={column}]").nth(row).evaluate(
            """(cell, text) => {
                const clipboardData = new DataTransfer();
                clipboardData.setData("text/plain", text);
                cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
            }""",
            text,
        )


def grid_rows(page):
    rows = [
        [cell.input_value() for cell in row.locator("[name]:not([type=hidden])").all()[:4]]
        for row in page.locator(".grid tbody tr").all()
    ]
    return [cells for cells in rows if any(cells[:2])]
