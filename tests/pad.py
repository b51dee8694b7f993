"""A pad's grid and its review, driven as a browser would post them."""

import html
import re
import uuid
from html.parser import HTMLParser

CELLS = ("ticker", "amount", "percent", "rate", "client", "reference", "caller")


class Inputs(HTMLParser):
    """The values that the inputs of a page would post, by name."""

    def __init__(self, text):
        super().__init__()
        self.values = {}
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        if tag == "input" and "name" in found and found.get("type") != "file":
            self.values.setdefault(found["name"], []).append(found.get("value") or "")


class Grid:
    """One open page. With an auction it is that auction's grid, and otherwise the whole pad."""

    def __init__(self, market, user, auction=None):
        self.browser = market.browser(user)
        self.path = f"/auctions/{auction.id}/bid/" if auction else "/pad/"
        self.query = f"?auction={auction.id}" if auction else ""
        self.names = (*(CELLS[1:] if auction else CELLS), "row", "seen")
        self._take(self.browser.get(self.path))

    def _take(self, answer):
        self.answer, self.text = answer, answer.text
        self.fields = Inputs(answer.text).values
        if "row" in self.fields:
            self.page, self.turn = self.fields["page"][0], 0
            columns = zip(*(self.fields[name] for name in self.names), strict=True)
            self.rows = [row for cells in columns if (row := dict(zip(self.names, cells, strict=True)))["row"]]
        return self

    def type(self, amount="", rate="", **cells):
        typed = {"amount": amount, "rate": rate, "row": uuid.uuid4().hex, **cells}
        self.rows.append(dict.fromkeys(self.names, "") | typed)
        return self

    def describe(self, **more):
        self.turn += 1
        columns = {name: [row[name] for row in self.rows] for name in self.names}
        return {"page": self.page, "turn": self.turn, **columns, **more}

    def post(self, step="edit", **more):
        return self._take(self.browser.post(self.path, self.describe(step=step, **more), follow=True))

    def save(self):
        """Saves as the page's script does, and does not take the answer in."""
        return self.browser.post(f"/pad/save/{self.query}", self.describe())

    def review(self):
        return self.post("review")

    def send(self, **changes):
        """Confirms the review."""
        self.sent = {name: self.fields[name] for name in ("key", "reviewed", "order")} | {"step": "send"} | changes
        return self.send_again()

    def send_again(self):
        return self._take(self.browser.post(f"/pad/send/{self.query}", self.sent, follow=True))

    def cells(self, *names):
        return [tuple(row[name] for name in names) for row in self.rows]

    @property
    def said(self):
        """The page's text, without its markup."""
        return " ".join(html.unescape(re.sub("<[^>]+>", " ", self.text)).split())
