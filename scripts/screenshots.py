"""Regenerates the README's picture: `python -m scripts.screenshots`."""

import base64
import tempfile
from pathlib import Path

from playwright.sync_api import Browser

from scripts.server import Server, chromium

WIDTH, HEIGHT = 1320, 760


def _photograph(browser: Browser, server: Server, username: str, *, link: str = "", ready: str) -> str:
    """Returns a picture of a user's page, as an image's address."""
    page = browser.new_page(base_url=server.url, viewport={"width": WIDTH, "height": HEIGHT})
    page.goto("/sign-in/")
    page.click(f"button[value={username}]")
    if link:
        page.click(link)
    page.wait_for_selector(ready)
    page.evaluate("document.querySelector('.demo').remove()")
    page.mouse.move(0, 0)
    return f"data:image/png;base64,{base64.b64encode(page.screenshot()).decode()}"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server, chromium() as browser:
        board = _photograph(browser, server, "postor1", ready=".board time:not(:empty)")
        cutoff = _photograph(browser, server, "emisor", link="a.auction:has(.badge.closed)", ready=".ladder")
        both = browser.new_page(viewport={"width": 2 * WIDTH + 24, "height": HEIGHT})
        both.set_content(f'<body style="display:flex;gap:24px;margin:0"><img src="{board}"><img src="{cutoff}">')
        both.screenshot(path=Path(__file__).parents[1] / "docs" / "screens.png", omit_background=True)


if __name__ == "__main__":
    main()
