"""schemathesis over the whole OpenAPI schema, as users who get past each route's permissions.

CEBUR_FUZZ_EXAMPLES sets how many requests each operation gets of each kind, valid and not.
"""

import json
import os
import re
from itertools import cycle
from urllib.parse import quote

import pytest
import requests
import schemathesis
from django.db import connection, transaction
from django.urls import resolve
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from apps.exchange.queries import orders
from tests.access.admission import WITHIN_THIS_SERVER, a_policy
from tests.access.auction import PRIMARY, an_auction
from tests.access.books import BOOKS, a_book
from tests.access.brokerage import BROKERAGE, a_brokerage
from tests.access.depository import DEPOSITORY, an_instruction
from tests.access.direct import DIRECT, a_direct_placement
from tests.access.events import EVENTS, a_webhook
from tests.access.exchange import SECONDARY, an_exchange
from tests.access.otc import OTC, some_dealing
from tests.access.servicing import SERVICING, a_note
from tests.access.treasury import TREASURY, a_load
from tests.access.walk import addresses, not_typeset, routes
from tests.market import key

EXAMPLES = int(os.environ.get("CEBUR_FUZZ_EXAMPLES", 4))
CHECKS = [checks.status_code_conformance, checks.content_type_conformance, checks.response_schema_conformance]


@pytest.fixture(scope="module")
def schema():
    document = json.loads(OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True)))
    # Each request is sent with a real token and key, so a case whose only fault was in a header would have none.
    for operation in (one for path in document["paths"].values() for one in path.values()):
        operation.pop("security", None)
        operation["parameters"] = [one for one in operation.get("parameters", ()) if one["in"] != "header"]
    return schemathesis.openapi.from_dict(document)


def template(url):
    return "/" + re.sub(r"<\w+:(\w+)>", r"{\1}", resolve(url).route)


def plausible(body, values):
    """A random id names nothing, and would stop most requests at the door."""
    known = {name.removesuffix("_id"): value for name, value in values.items() if isinstance(value, int | str)}
    known |= {"symbol": "ACME A", "account": known.get("account", "A1"), "book_version": known.get("version", "")}
    return {name: known.get(name, value) for name, value in body.items()} if isinstance(body, dict) else body


def ask(api, case, url, body):
    """Returns what is wrong with the answer, if anything. The request is rolled back."""
    data = json.dumps(body, default=repr) if isinstance(body, dict | list | str | int | float | None) else ""
    prepared = requests.Request(case.method, f"http://testserver{url}", params=case.query or None).prepare()
    with transaction.atomic(), not_typeset():
        answer = api.generic(
            case.method, prepared.path_url, data, "application/json", headers={"Idempotency-Key": key()}
        )
        content = b"".join(answer.streaming_content) if answer.streaming else answer.content
        if answer.status_code < 500:
            connection.check_constraints()
        transaction.set_rollback(True)
    if answer.status_code >= 500:
        return f"{answer.exc_info and answer.exc_info[1]!r:.300} from {prepared.path_url} {data:.500}"
    headers = {name.lower(): [value] for name, value in answer.items()}
    try:
        case.validate_response(
            schemathesis.Response(answer.status_code, headers, content, prepared, 0, True), checks=CHECKS
        )
    except FailureGroup as group:
        return f"{answer.status_code} {group.exceptions[0].message:.400}"


def fuzz(market, schema, audiences, values):
    faults, apis = {}, {name: market.api(user) for name, user in market.users.items()}
    for api in apis.values():
        api.raise_request_exception = False
    for entry, url in addresses([one for one in audiences if one.startswith("api:")], values):
        if entry in ("api:schema", "api:docs"):
            continue
        for operation in schema[template(url)].values():
            people = cycle(sorted(audiences[entry] & apis.keys()) or ["operator"])
            for fault in exercise(operation, url, lambda people=people: apis[next(people)], values):
                faults.setdefault(operation.label, fault)
    return "\n".join(f"{label}: {fault}" for label, fault in faults.items())


def cases(operation, count):
    found = []

    def draw(mode, **fixed):
        @settings(max_examples=count, phases=[Phase.generate])
        @given(operation.as_strategy(generation_mode=mode, **fixed), st.integers(0, 7))
        def one(case, dice):
            found.append((case, dice))

        one()

    draw(schemathesis.GenerationMode.POSITIVE)
    if operation.body or operation.query:
        # Most are sent to the scene's own address, so the fault must not be in the path either.
        draw(schemathesis.GenerationMode.NEGATIVE, path_parameters=found[0][0].path_parameters)
    return found


# Kept for the next scene, since drawing a request takes as long as answering it.
_drawn = {}


def exercise(operation, url, next_api, values):
    is_slow = operation.method == "get" and re.search(r"\.(pdf|xlsx)$", url)
    if (kind := (operation.label, 1 if is_slow else EXAMPLES)) not in _drawn:
        _drawn[kind] = cases(operation, kind[1])
    for case, dice in _drawn[kind]:
        elsewhere = operation.path.format(**{k: quote(str(v), safe="%") for k, v in case.path_parameters.items()})
        body = case.body if dice == 6 else plausible(case.body, values)
        if fault := ask(next_api(), case, elsewhere if dice == 7 else url, body):
            yield fault


def test_the_scenes_below_reach_every_path_of_the_schema(schema):
    assert len(list(schema)) == len([name for name, _arguments in routes() if name.startswith("api:")]) - 2


@pytest.mark.parametrize("moment", ["open", "closed", "decided"])
def test_an_auction(market, schema, moment):
    values = an_auction(market)
    if moment != "open":
        values["version"] = market.version(market.close(values["auction"]))
    if moment == "decided":
        market.decide(values["auction"])
    here = {
        name: who
        for name, who in PRIMARY.items()
        if moment == "open" or "auction_id" in dict(routes())[name.split()[0]]
    }
    assert not (faults := fuzz(market, schema, here, values)), faults


@pytest.mark.parametrize("moment", ["open", "priced"])
def test_a_book(market, schema, moment):
    deal, values = a_book(market)
    if moment == "priced":
        deal.close()
        assert deal.price().status_code == 200
        values["version"] = ""
    assert not (faults := fuzz(market, schema, BOOKS, values)), faults


def test_the_exchange_and_custody(market, schema, monkeypatch):
    monkeypatch.setattr(orders, "LONGEST_WAIT", 0)
    assert not (faults := fuzz(market, schema, SECONDARY, an_exchange(market))), faults


def test_a_notes_servicing(market, schema):
    assert not (faults := fuzz(market, schema, SERVICING, a_note(market))), faults


def test_a_brokerage(market, schema):
    assert not (faults := fuzz(market, schema, BROKERAGE, a_brokerage(market))), faults


def test_an_issuers_debt(market, schema):
    assert not (faults := fuzz(market, schema, TREASURY, a_load(market))), faults


def test_the_depository(market, schema):
    assert not (faults := fuzz(market, schema, DEPOSITORY, an_instruction(market))), faults


@pytest.mark.parametrize(
    ("audiences", "scene"),
    [(DIRECT, a_direct_placement), (OTC, some_dealing), (EVENTS, a_webhook), (WITHIN_THIS_SERVER, a_policy)],
    ids=["direct", "otc", "events", "admission"],
)
def test_the_smaller_scenes(market, schema, audiences, scene):
    assert not (faults := fuzz(market, schema, audiences, scene(market))), faults
