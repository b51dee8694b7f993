"""No page offers what must be refused, and a statement has a line for each movement."""

from datetime import date, timedelta
from decimal import Decimal

from apps.clearing.models import Warrant
from apps.clearing.queries.reviews import find_cancellable
from apps.core import clock, sandbox
from apps.custody.models import Settlement
from apps.placements.services import offerings
from tests.custody.office import check_ledger
from tests.custody.test_actions import FRIDAY, place
from tests.custody.test_cebur import NOTE, award
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, M, draft


def turned_back(market, user, path):
    answer = market.browser(user).get(path, follow=True)
    assert answer.redirect_chain, path
    return answer.text


def test_a_settled_trade_is_not_offered_for_cancelling_nor_an_error_after_its_15_minutes(office, market):
    office.give(office.alfa, M)
    office.give(office.out, 100, "ACME A")
    trade = office.deal(office.alfa, office.out, 100, "100")
    path = f"/trade-reviews/new/{trade.id}/"
    assert find_cancellable([trade]) == {trade.id} and 'value="error"' in market.browser(office.alfa).get(path).text
    sandbox.travel_to(clock.now() + timedelta(minutes=16))
    page = market.browser(office.alfa).get(path).text
    assert 'value="agreement"' in page and 'value="error"' not in page
    office.go(TUESDAY)
    assert find_cancellable([trade]) == set() and "cannot be cancelled" in turned_back(market, office.alfa, path)
    give_up = f"/settlements/{Settlement.objects.get().id}/give-up/"
    assert "Only a failed settlement" in turned_back(market, office.operator, give_up)


def test_a_statement_cannot_end_before_it_starts(office, market):
    account, period = office.account(office.alfa).id, f"?first={TUESDAY}&last={MONDAY}"
    page = market.browser(office.alfa).get(f"/accounts/{account}/{period}").text
    assert "cannot end before it starts" in page and "statement.pdf" not in page and "/reserve/" not in page
    assert market.browser(office.alfa).get(f"/accounts/{account}/statement.pdf{period}").status_code == 400
    answer = market.api(office.alfa).get(f"/api/v1/accounts/{account}/entries/{period}")
    assert answer.json()["errors"][0]["code"] == "period_invalid"
    assert market.api(office.alfa).read(f"accounts/{account}/entries/?first={FRIDAY}")["results"] == []


def test_an_answered_placement_and_a_spent_over_allotment_offer_no_form(office, market):
    placement = place(office)
    path = f"/placements/{placement.id}/"
    assert "over-allotment/" in market.browser(office.alfa).get(path).text
    assert "already answered" in turned_back(market, office.operator, f"{path}answer/")
    assert "already answered" in turned_back(market, office.alfa, f"{path}withdraw/")
    office.do(offerings.over_allot, office.alfa, placement=placement, titles=150)
    page = turned_back(market, office.alfa, f"{path}over-allotment/")
    assert "0 titles are left" in page and f'href="{path}over-allotment/"' not in page


def test_a_right_is_offered_only_while_it_can_be_used_and_to_whoever_holds_it(office, market):
    office.give(office.alfa, 30_000)
    office.give(office.alfa, 100, "ACME A")
    terms = {"underlying": office.share, "strike": Decimal(90), "ratio": Decimal(1), "expires_on": FRIDAY}
    place(office, symbol="ACME CALL", kind="warrant", **terms)
    action = office.announce("subscription", THURSDAY, old=4, new=1, amount="80", last_day=date(2027, 4, 12))
    path, exercise = f"/corporate-actions/{action.id}/", f"/warrants/{Warrant.objects.get().pk}/exercise/"
    assert "not open today" in turned_back(market, office.alfa, f"{path}subscribe/")
    office.go(THURSDAY)
    assert ["subscribe/" in market.browser(user).get(path).text for user in (office.alfa, office.out)] == [True, False]
    assert "already applied" in turned_back(market, market.issuer, f"{path}withdraw/")
    assert exercise in market.browser(office.alfa).get("/warrants/").text
    office.go(THURSDAY, 16)
    assert f'href="{exercise}"' not in turned_back(market, office.alfa, exercise)


def test_an_awards_statement_has_the_whole_award_and_a_line_for_each_client(office, market):
    office.give(market.alfa, 100 * M)
    bids = draft(20 * M, "7.00", client="Fondo"), draft(30 * M, "7.00", client="Caja"), draft(50 * M, "7.00")
    award(market, (market.alfa, *bids))
    office.go(WEDNESDAY)
    entries = office.account(market.alfa).entries.filter(security__symbol=NOTE).order_by("id")
    assert sorted(entries.values_list("transfer__kind", "transfer__memo", "amount")) == [
        ("assignment", f"{NOTE} · Caja", -300_000),
        ("assignment", f"{NOTE} · Fondo", -200_000),
        ("placement", NOTE, 1_000_000),
    ]
    check_ledger()
