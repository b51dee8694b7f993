"""A book of two tranches with two leads, driven through the API."""

from datetime import timedelta
from decimal import Decimal

from apps.books.models import Book
from apps.books.services import window
from apps.core import sandbox
from apps.core.calendar import at
from tests.market import MONDAY, M

CLOSES_AT = at(MONDAY, 13)


def steps(*pairs):
    """Each is millions and a rate."""
    return [{"amount": f"{Decimal(str(millions)) * M:.0f}", "rate": rate} for millions, rate in pairs]


def code_of(answer):
    assert answer.status_code >= 400, answer.content
    return answer.json()["errors"][0]["code"]


def ok(answer):
    assert answer.status_code < 300, answer.content
    return answer.json() if answer.content else None


class Deal:
    def __init__(self, market, **changes):
        self.market = market
        self._apis = {}
        self.first = market.draft(days=1092, coupon_days=182, maximum=None).id
        self.second = market.draft(days=364, target=Decimal(50 * M), maximum=Decimal(80 * M)).id
        self.request = {
            "tranches": [
                {"tranche": self.first, "low": "9.30", "high": "9.60"},
                {"tranche": self.second, "low": "8.00"},
            ],
            "maximum": str(200 * M),
            "leads": [market.other_coordinator.organisation_id],
            "closes_at": CLOSES_AT.isoformat(),
        } | changes

    def api(self, user):
        if user.id not in self._apis:
            self._apis[user.id] = self.market.api(user)
        return self._apis[user.id]

    def try_launch(self):
        return self.api(self.market.issuer).send("post", "books/", self.request)

    def launch(self):
        self.id = ok(self.try_launch())["id"]
        return self

    @property
    def book(self):
        return Book.objects.get(id=self.id)

    def post(self, user, path, body=None, key=None):
        return self.api(user).send("post", f"books/{self.id}/{path}", body, key)

    def read(self, user, path=""):
        return self.api(user).read(f"books/{self.id}/{path}")

    def order(self, user, *pairs, key=None, **more):
        return self.post(user, "orders/", {"steps": steps(*pairs), **more}, key)

    def key_in(self, lead, name, rfc, *pairs, kind="pension"):
        return self.order(lead, *pairs, investor={"name": name, "rfc": rfc, "kind": kind})

    def amend(self, user, order, *pairs, **more):
        return self.post(user, f"orders/{order['id']}/amend/", {"steps": steps(*pairs), **more})

    def withdraw(self, user, order):
        return self.post(user, f"orders/{order['id']}/withdraw/")

    def revise(self, user=None, replaces=1, **body):
        return self.post(user or self.market.coordinator, "guidance/", {"replaces": replaces, **body})

    def demand(self):
        return self.read(self.market.coordinator, "demand/")["tranches"][0]

    def close(self):
        sandbox.travel_to(self.book.closes_at + timedelta(seconds=1))
        window.sweep()

    def price(self, millions=100, rate="9.50", second=None):
        first = {"tranche": self.first, "amount": str(millions * M), "rate": rate}
        return self.post(
            self.market.issuer, "price/", {"tranches": [first, {"tranche": self.second, **(second or {"amount": "0"})}]}
        )

    def allot(self, tranche=None, **body):
        return self.post(self.market.coordinator, f"tranches/{tranche or self.first}/allotments/", body)

    def version(self):
        return self.read(self.market.issuer, "demand/")["version"]

    def approve(self, user=None, version=None):
        return self.post(user or self.market.issuer, "approve/", {"version": version or self.version()})

    def finish(self, millions=100):
        self.close()
        for step in (lambda: self.price(millions), self.allot, self.approve):
            ok(step())

    def investor(self, name):
        rows = self.read(self.market.coordinator, "investors/")["results"]
        return next(row["id"] for row in rows if row["name"].startswith(name))
