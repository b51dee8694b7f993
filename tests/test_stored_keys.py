"""A request that a release answered is still known as a retry. keys-1.json was written by that release."""

import importlib
import inspect
import json
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pytest

from apps.awards.queries.books import Choice
from apps.awards.rules.clients import Part
from apps.bids.services import intake
from apps.core import idempotency
from apps.core.models import IdempotencyKey
from apps.exchange.models import Scope
from apps.exchange.rules.tickets import Ticket
from apps.orders.models import Channel
from apps.orders.services.instructions import Terms
from apps.orders.services.records import Origin

STORED = json.loads((Path(__file__).parent / "formats/keys-1.json").read_text())
# Where a service is now, if it has moved since its keys were stored.
MOVED = {
    "apps.allocations.services.groups.group": "apps.allocations.services.groups.group_orders",
    "apps.allocations.services.groups.direct": "apps.allocations.services.groups.direct_split",
    "apps.allocations.services.offers.offer": "apps.allocations.services.offers.make_offer",
    "apps.allocations.services.offers.answer": "apps.allocations.services.offers.answer_offer",
    "apps.clearing.services.announcements.announce": "apps.clearing.services.announcements.announce_action",
    "apps.clearing.services.reviews.request": "apps.clearing.services.reviews.request_review",
    "apps.exchange.services.calls.announce": "apps.exchange.services.calls.announce_auction",
    "apps.exchange.services.calls.withdraw": "apps.exchange.services.calls.withdraw_call",
    "apps.exchange.services.certificates.issue": "apps.exchange.services.certificates.issue_certificate",
    "apps.exchange.services.specials.cross": "apps.exchange.services.specials.file_cross",
    "apps.exchange.services.specials.exception": "apps.exchange.services.specials.file_exception",
    "apps.exchange.services.specials.registration": "apps.exchange.services.specials.file_registration",
    "apps.exchange.services.specials.block": "apps.exchange.services.specials.file_block",
    "apps.exchange.services.specials.answer": "apps.exchange.services.specials.answer_special",
    "apps.orders.services.algorithms.start": "apps.orders.services.algorithms.start_algorithm",
    "apps.orders.services.desk.work": "apps.orders.services.desk.send_slice",
    "apps.placements.services.offerings.file": "apps.placements.services.offerings.file_offering",
    "apps.placements.services.offerings.answer": "apps.placements.services.offerings.answer_filing",
    "apps.placements.services.offerings.withdraw": "apps.placements.services.offerings.withdraw_filing",
}


@pytest.fixture(autouse=True)
def _that_releases_key(settings):
    settings.SECRET_KEY = STORED["secret_key"]


def test_each_service_gives_a_stored_key_its_first_answer(market):
    for answer, (operation, stored) in enumerate(STORED["services"].items()):
        IdempotencyKey.objects.create(
            user_id=market.alfa.id, key=operation, fingerprint=stored["fingerprint"], answer=str(answer)
        )
        module, _dot, name = MOVED.get(operation, operation).rpartition(".")
        service = getattr(importlib.import_module(module), name)
        request = {field: SimpleNamespace(pk=len(field)) for field in stored["fields"].split()}
        later = dict.fromkeys(inspect.signature(service).parameters.keys() - {"by", "key", *request})
        assert service(by=market.alfa, key=operation, **request, **later) == answer, operation


def test_each_class_in_a_request_is_hashed_as_it_was():
    figure = Decimal("7.25")
    values = {
        "ticket": Ticket(side="buy", qty=100, price=figure, until=datetime(2027, 4, 5, tzinfo=UTC)),
        "terms": Terms(symbol="ACME A", side="sell", amount=figure, guidance={"interval": 60}),
        "origin": Origin(Channel.DMA),
        "desk origin": intake.Origin("phone", "Peña", "G-1"),
        "part": Part("Uno", figure),
        "choice": Choice(figure),
        "scope": Scope.MEMBER,
    }
    assert {name: idempotency.fingerprint(value) for name, value in values.items()} == STORED["values"]


def test_a_service_cannot_rename_an_argument_unnoticed():
    with pytest.raises(TypeError, match="not those that its keys are stored with"):
        idempotency.keyed("custody.deposit", "amount")(lambda *, by, key, pesos: 1)
