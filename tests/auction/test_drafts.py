"""A draft is made once, keeps its blanks, and is published only as it was previewed."""

import re
from decimal import Decimal

import pytest

from apps.convocatorias.models import Auction, Invitee
from apps.convocatorias.rules.terms import CONVENTIONS
from apps.convocatorias.services import drafts
from tests.market import THURSDAY, WEDNESDAY, M, refused
from tests.races import together

DATES = {"auction_date": "2027-04-06", "opens_at": "12:00", "closes_at": "14:00", "issue_date": "2027-04-07"}


def form_of(browser, path):
    """What the page would send if nothing were typed."""
    page = browser.get(path)
    shown = {field.name: field.value() for field in page.context["form"]}
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
    return {name: value for name, value in shown.items() if value not in (None, False)} | {"csrfmiddlewaretoken": token}


def new_form(market, browser, **typed):
    choices = {"programme": market.programme.id, "mode": "single", "tie": "prorata", "basis": "yield"}
    return form_of(browser, "/auctions/new/") | choices | DATES | {"target": 200 * M} | typed


def edit(browser, draft, **typed):
    path = f"/auctions/{draft.id}/edit/"
    assert browser.post(path, form_of(browser, path) | typed).status_code == 302
    draft.refresh_from_db()


def previewed_version(browser, draft):
    return re.search(r'name="version" value="(\w+)"', browser.get(f"/auctions/{draft.id}/terms/").text)[1]


def linked_pair(market):
    first, second = market.draft(), market.draft()
    first.invitees.all().delete()
    drafts.link(by=market.issuer, drafts=[first, second], maximum=Decimal(150 * M))
    return first, second


def test_blanks_follow_the_draft_until_it_is_published(market):
    browser = market.browser(market.issuer)
    browser.post("/auctions/new/", new_form(market, browser, days=7))
    draft = Auction.objects.get()
    assert (draft.maximum, draft.settlement_date, draft.period_days) == (200 * M, WEDNESDAY, 7)

    edit(browser, draft, target=100 * M, issue_date=THURSDAY, days=91)
    terms = market.publish(draft).terms
    assert (terms["maximum"], terms["settlement_date"], terms["coupon_days"]) == ("100000000.00", "2027-04-08", 28)


def test_what_was_typed_stays_even_if_it_equals_the_default(market):
    browser = market.browser(market.issuer)
    browser.post("/auctions/new/", new_form(market, browser, maximum=200 * M, coupon_days=28))
    draft = Auction.objects.get()
    edit(browser, draft, target=100 * M, days=91)
    assert (draft.maximum, draft.coupon_days) == (200 * M, 28)
    assert draft.derived_terms == ["settlement_date", "pricing", *CONVENTIONS]


def test_a_new_draft_takes_no_maximum_or_coupon_period_from_the_last_note(market):
    assert market.publish(days=7).coupon_days == 7
    browser = market.browser(market.issuer)
    browser.post("/auctions/new/", new_form(market, browser, target=50 * M, days=91))
    published = market.publish(Auction.objects.latest("id"))
    assert (published.maximum, published.coupon_days) == (50 * M, 28)


def test_the_api_keeps_blanks_and_a_retry_makes_one_draft(market):
    api = market.api(market.issuer)
    window = {"opens_at": "2027-04-06T12:00-06:00", "closes_at": "2027-04-06T14:00-06:00"}
    body = {"programme": market.programme.id, "target": "200000000", "issue_date": "2027-04-07", "days": 91, **window}
    made, again = (api.send("post", "auctions/", body, key="one").json() for _try in "12")
    assert made["id"] == again["id"]
    assert made["derived"] == ["maximum", "settlement_date", "coupon_days", "pricing", *CONVENTIONS]
    smaller = body | {"target": "100000000", "maximum": None}
    assert api.send("post", "auctions/", smaller, key="one").status_code == 409
    assert api.send("put", f"auctions/{made['id']}/", smaller).json()["maximum"] == "100000000.00"
    assert api.send("post", "auctions/", body, key="").json()["id"] != made["id"]


def test_a_form_sent_twice_at_once_makes_one_draft(shared_market):
    browsers = [shared_market.browser(shared_market.issuer) for _click in "12"]
    form = new_form(shared_market, browsers[0])
    answers = []
    together(*(lambda one=one: answers.append(one.post("/auctions/new/", form)) for one in browsers))
    assert [answer["Location"] for answer in answers] == [f"/auctions/{Auction.objects.get().id}/terms/"] * 2


def test_a_fresh_form_makes_another_draft_and_a_resent_one_revives_none(market):
    browser = market.browser(market.issuer)
    forms = [new_form(market, browser) for _visit in "12"]
    for form in forms:
        browser.post("/auctions/new/", form)
    first, second = Auction.objects.order_by("id")
    drafts.delete_draft(by=market.issuer, auction=first)
    assert "was deleted. Save again" in browser.post("/auctions/new/", forms[0]).text
    assert Auction.objects.get() == second


def test_the_preview_names_the_investors_of_a_linked_draft(market):
    first, second = linked_pair(market)
    page = market.browser(market.issuer).get(f"/auctions/{first.id}/terms/").text
    own, others = page.split("To be invited")[1:]
    assert "Fund Ficticia" not in own and str(second) in others and "Fund Ficticia · Direct investor" in others


@pytest.mark.parametrize("change", ["investor", "linked investor", "member", "link"])
def test_nothing_that_came_after_the_preview_is_published(market, change):
    first, second = linked_pair(market)
    second.invitees.all().delete()
    issuer, coordinator = market.browser(market.issuer), market.browser(market.coordinator)
    form = {"key": "k", "version": previewed_version(issuer, first)}
    if change == "member":
        market.syndicate(market.alfa, market.outsider)
    elif change == "link":
        drafts.link(by=market.coordinator, drafts=[first, market.draft()], maximum=Decimal(150 * M))
    else:
        edit(coordinator, first if change == "investor" else second, investors=[market.investor.organisation_id])

    assert "changed after you previewed" in issuer.post(f"/auctions/{first.id}/publish/", form, follow=True).text
    assert not Auction.objects.exclude(state="draft").exists()
    issuer.post(f"/auctions/{first.id}/publish/", form | {"version": previewed_version(issuer, first)})
    assert Auction.objects.filter(state="published").count() == 2


def test_the_api_publishes_what_its_preview_showed(market):
    first, _second = linked_pair(market)
    api, path = market.api(market.issuer), f"auctions/{first.id}/publish/"
    stale = api.read(path)
    market.syndicate(market.alfa)
    answer = api.send("post", path, {"version": stale["version"]})
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (409, "draft_changed")

    preview = api.read(path)
    assert preview["obstacles"] == [] and api.send("post", path, {"version": preview["version"]}).status_code == 200
    for shown in preview["drafts"]:
        invited = Invitee.objects.filter(auction=shown["auction"]).values_list("organisation", flat=True)
        assert set(invited) == {firm["id"] for firm in shown["members"] + shown["investors"]}
        published = Auction.objects.get(id=shown["auction"]).terms
        differing = {name for name in published if published[name] != shown["terms"][name]}
        assert differing == {"ticker", "linked", "number", "issue_number", "published_at"}
    with refused("already_published"):
        market.publish(first)
