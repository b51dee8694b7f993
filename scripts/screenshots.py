"""Regenerates the README's picture: `python -m scripts.screenshots`."""

import tempfile
from pathlib import Path

from scripts.server import Server, chromium


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server, chromium() as browser:
        page = browser.new_page(base_url=server.url, viewport={"width": 1320, "height": 800})
        page.goto("/sign-in/")
        page.click("button[value=emisor]")
        page.click("a.auction:has(.badge.closed)")
        page.wait_for_selector(".ladder")
        page.evaluate("document.querySelector('.demo').remove()")
        page.screenshot(path=Path(__file__).parents[1] / "docs" / "cutoff.png")


if __name__ == "__main__":
    main()
