"""A change applies to what its user saw."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection
from django.urls import reverse

from apps.participants.models import CreditLine, Organisation
from tests.market import M
from tests.open_form import OpenForm

STALE = "This changed after you read it"


def test_a_stale_form_saves_nothing_and_comes_back_with_both_users_changes(market):
    path = reverse("edit-programme", args=[market.programme.id])
    mine, theirs = (OpenForm(market.browser(user), path) for user in (market.issuer, market.operator))
    assert theirs.send(authorised="2,000,000,000").status_code == 302
    answer = mine.send(oficio="153/2")
    assert "was 1,000,000,000 and is now 2,000,000,000" in answer.text
    market.programme.refresh_from_db()
    assert market.programme.oficio == "153/1"
    assert mine.send().status_code == 302
    market.programme.refresh_from_db()
    assert (market.programme.oficio, market.programme.authorised) == ("153/2", 2000 * M)


def test_every_edit_form_is_saved_once_as_drawn_and_then_known_to_be_stale(market):
    draft, firm = market.draft(), market.alfa.organisation_id
    market.line(market.alfa, 50 * M)
    members = [str(market.alfa.organisation_id)]
    for user, route, subject, field, first, second in [
        (market.operator, "edit-organisation", [firm], "name", "Uno", "Dos"),
        (market.operator, "user", [market.alfa.id], "name", "Uno", "Dos"),
        (market.operator, "credit-line", [firm], "limit", "60000000", "70,000,000"),
        (market.operator, "access-policy", [], "idle_minutes", "30", "45"),
        (market.desk, "desk-contact", [], "contact", "55 1", "55 2"),
        (market.issuer, "syndicate", [market.programme.id], "members", members, [str(market.beta.organisation_id)]),
        (market.issuer, "edit-auction", [draft.id], "target", "90000000", "80,000,000"),
    ]:
        one, other = (OpenForm(market.browser(user), reverse(route, args=subject)) for _tab in range(2))
        assert [one.send(**{field: first}).status_code for _click in range(2)] == [302, 302], route
        assert STALE in other.send(**{field: second}).text, route
        assert other.send().status_code == 302, route


def test_the_api_refuses_a_change_to_what_its_caller_did_not_see(market):
    api, path = market.api(market.operator), f"organisations/{market.alfa.organisation_id}/"
    seen = api.read(path)
    body = {name: seen[name] for name in ("name", "code", "roles")} | {"seen": seen}
    assert [api.send("put", path, body | {"name": "Uno"}).status_code for _retry in range(2)] == [200, 200]
    answer = api.send("put", path, body | {"name": "Dos"})
    [error] = answer.json()["errors"]
    assert (answer.status_code, error["code"]) == (409, "changed_meanwhile") and 'is now "Uno"' in error["detail"]
    assert api.send("put", path, body | {"seen": {"nombre": "Uno"}}).json()["errors"][0]["code"] == "unknown_field"
    assert Organisation.objects.get(id=market.alfa.organisation_id).name == "Uno"


@pytest.mark.django_db(transaction=True)
def test_of_several_edits_from_one_state_at_once_only_one_is_saved(market):
    market.line(market.alfa, 50 * M)
    path = reverse("credit-line", args=[market.alfa.organisation_id])
    tabs, together = [OpenForm(market.browser(market.operator), path) for _tab in range(4)], Barrier(4)

    def save(number):
        together.wait()
        try:
            return tabs[number].send(limit=str((number + 1) * M)).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as threads:
        statuses = list(threads.map(save, range(4)))
    assert sorted(statuses) == [200, 200, 200, 302]
    assert CreditLine.objects.get().limit == (statuses.index(302) + 1) * M


def test_a_live_refresh_leaves_the_message_for_the_page(market):
    browser = market.browser(market.desk)
    browser.post(reverse("desk-contact"), {"contact": "55 1"})
    assert "Done." not in browser.get("/", headers={"X-Live-Refresh": "*"}).text
    assert "Done." in browser.get("/").text


@pytest.mark.parametrize("typed", ["maria nunez", "NÚÑ", "nun mar"])
def test_a_search_ignores_accents_and_case_and_takes_part_of_a_word(market, typed):
    Organisation.objects.filter(code="ALFA").update(name="María Núñez, Casa de Bolsa")
    found = market.browser(market.operator).get(reverse("organisations"), {"text": typed}).context["organisations"].page
    assert [one.code for one in found] == ["ALFA"]
