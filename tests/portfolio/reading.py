"""What the API says of a user's notes and cash."""

import base64
from collections import Counter
from decimal import Decimal

from apps.core.calendar import day_of
from apps.core.money import scaled
from apps.custody.models import Entry


def holdings(market, user, *names, query=""):
    rows = market.api(user).read(f"portfolio/{query}")["results"]
    return [tuple(row[name] for name in names) for row in rows]


def amounts(market, user, *names, query=""):
    rows = market.api(user).read(f"cash-calendar/{query}")["results"]
    return [tuple(row[name] for name in names or ("day", "kind", "amount")) for row in rows]


def promised(market, user, query=""):
    """By day, the net pesos that the calendar says are still to move."""
    days = Counter()
    for day, amount, status in amounts(market, user, "day", "amount", "status", query=query):
        days[day] += Decimal(amount) * (status != "settled")
    return {day: net for day, net in days.items() if net}


def moved(user, *, after):
    """By day, the net pesos that the ledger has moved for a firm since an entry."""
    days = Counter()
    for entry in Entry.objects.filter(account__organisation=user.organisation_id, security=None, id__gt=after):
        days[str(day_of(entry.at))] += scaled(entry.amount, 2)
    return {day: net for day, net in days.items() if net}


def send_vector(market, content, path="vectors/sheet/", user=None, **more):
    content = content.encode() if isinstance(content, str) else content
    body = {"name": "vector.csv", "content": base64.b64encode(content).decode(), **more}
    return market.api(user or market.desk).send("post", path, body)
