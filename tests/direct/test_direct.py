from datetime import timedelta
from decimal import Decimal

import pytest

from apps.awards.models import Award, Result
from apps.awards.rules import verification
from apps.bids.models import FirmLimits
from apps.convocatorias.queries import programmes
from apps.convocatorias.rules.terms import Terms
from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.models import Settlement
from apps.direct.models import Deal
from apps.direct.rules import Wanted, derive_terms
from apps.direct.services import deals, purchases
from apps.participants.models import CreditUse
from apps.placements.services import awards as placing
from apps.rates.services.values import publish_values
from tests.auction.test_concurrency import queued_behind
from tests.auction.test_record import failures, signed_again
from tests.market import MONDAY, M, draft, hire, pdf_text, refused


def firm(user, millions):
    return Wanted(user.organisation_id, "", millions * 10_000)


def propose(market, *buyers, rate="7.20", issue_date=MONDAY, **note):
    terms = Terms(issue_date=issue_date, days=28, **(note or {"basis": "discount"}), **derive_terms(issue_date, buyers))
    return deals.propose(
        by=market.coordinator, programme=market.programme, terms=terms, rate=Decimal(rate), buyers=buyers
    )


def offer(market, *buyers):
    deal = propose(market, *buyers)
    deals.agree(by=market.issuer, deal=deal)
    return deal


def test_by_api_it_is_agreed_confirmed_issued_that_day_and_verifies(market):
    issuer, lead, alfa = (market.api(user) for user in (market.issuer, market.coordinator, market.alfa))
    buyers = [{"organisation": market.alfa.organisation_id, "titles": 600_000}, {"name": "Canario", "titles": 400_000}]
    body = {"programme": market.programme.id, "issue_date": str(MONDAY), "days": 28, "basis": "discount"}
    first, again = (
        issuer.send("post", "direct/", body | {"rate": "7.2", "buyers": buyers}, key="k") for _twice in "12"
    )
    assert first.status_code == 201 and first.json() == again.json()
    one = f"direct/{first.json()['id']}/"
    assert programmes.room(market.programme, on=MONDAY).left == 900 * M
    assert alfa.send("post", one + "confirm/").status_code == 404
    assert lead.send("post", one + "agree/").json()["state"] == "offered"
    assert lead.send("post", one + "confirm/", {"buyer": 1}).status_code == 403
    assert lead.send("post", one + "confirm/", {"buyer": 2}).json()["state"] == "offered"
    assert [alfa.send("post", one + "confirm/").json()["state"] for _twice in "12"] == ["placed"] * 2
    assert [(row["titles"], row["cash"]) for row in alfa.read(one)["purchases"]] == [(600_000, "59665860.00")]
    whole, own = issuer.read(one + "record/"), alfa.read(one + "record/")
    assert not failures(whole) and not failures(own) and "Canario" not in str(own)
    assert failures(signed_again(whole | {"purchases": own["purchases"]})) == {"allocation"}
    assert failures(whole | {"result": whole["result"] | {"rate": "7.30"}}) == {"signature", "allocation"}
    placing.sweep()
    delivered = Settlement.objects.values_list("buyer__organisation__code", "buyer__client", "titles")
    assert set(delivered) >= {("ALFA", "", 600_000), ("LEAD", "Canario", 400_000)}


def test_by_page_it_is_one_form_and_no_buyer_learns_of_another(market):
    issuer, alfa = market.browser(market.issuer), market.browser(market.alfa)
    typed = {"programme": market.programme.id, "basis": "yield", "days": 28, "price_decimals": 4, "rate": "7.20"}
    typed |= {"issue_date": "05/04/2027", "buyers.1.organisation": market.alfa.organisation_id, "buyers.1.titles": "99"}
    typed |= {"buyers.3.organisation": market.beta.organisation_id, "buyers.3.titles": "123,400"}
    assert "from 100 to" in issuer.post("/direct/new/", typed | {"step": "review"}).text
    typed["buyers.1.titles"] = "600,000"
    assert "$72,340,000.00" in issuer.post("/direct/new/", typed | {"step": "review"}).text
    assert not Deal.objects.exists()
    [page] = {issuer.post("/direct/new/", typed | {"step": "confirm"}).url for _twice in "12"}
    market.browser(market.coordinator).post(page + "agree/", {"titles": 0})
    letter = f"/notices/{market.alfa.notices.get().id}/"
    for address in ("/", "/direct/", page, page + "confirm/", letter):
        text = alfa.get(address).text
        assert "60,000,000" in text and not any(secret in text for secret in ("Beta", "123,400", "72,340"))
    for browser in (alfa, market.browser(market.beta)):
        browser.post(page + "confirm/", {"titles": 0})
    for address in (page, f"/auctions/{Result.objects.get().pk}/result/"):
        assert "Beta" not in alfa.get(address).text


def test_a_list_of_buyers_is_refused_with_the_cause(market):
    named = Wanted(None, "Canario", 100)
    wrong = {
        "buyers_invalid": [],
        "buyer_repeated": [named, named._replace(name="canario ")],
        "buyer_has_users": [named._replace(name="alfa ficticia")],
        "buyer_has_no_user": [firm(market.other_issuer, 1)],
        "lead_is_buyer": [firm(market.lead_bidder, 1), named],
        "programme_exceeded": [firm(market.alfa, 1001)],
    }
    for code, buyers in wrong.items():
        with refused(code):
            propose(market, *buyers)
    with refused("rate_invalid"):
        propose(market, named, rate="7.205")
    with refused("issue_date_passed"):
        propose(market, named, issue_date=MONDAY.replace(day=2))


def test_a_confirmation_meets_permissions_the_line_the_limits_and_the_second_user(market):
    alfa = market.alfa
    deal = offer(market, firm(alfa, 60), firm(market.investor, 40))
    with refused("forbidden"):
        purchases.confirm(by=hire(alfa, "looker", "view"), deal=deal)
    with refused("credit_line_required"):
        purchases.confirm(by=market.investor, deal=deal)
    market.line(market.investor, 39 * M)
    with refused("credit_exceeded"):
        purchases.confirm(by=market.investor, deal=deal)
    FirmLimits.objects.create(organisation=alfa.organisation, per_issuer=59 * M, release_above=M)
    with refused("limit_exceeded"):
        purchases.confirm(by=alfa, deal=deal)
    FirmLimits.objects.update(per_issuer=None)
    head = hire(alfa, "head", "view", "release")
    for _twice in "12":
        purchases.confirm(by=alfa, deal=deal)
    states = [market.api(user).read(f"direct/{deal.pk}/")["purchases"][0]["state"] for user in (alfa, market.issuer)]
    assert states == ["awaiting_release", "pending"] and not CreditUse.objects.exists()
    purchases.confirm(by=head, deal=deal)
    assert CreditUse.objects.get().amount == 60 * M and market.notices(head) == ["direct_release"]


def test_after_a_refusal_two_of_the_issuers_users_place_what_they_saw_confirmed(market):
    market.issuer.organisation.needs_second_approver = True
    market.issuer.organisation.save()
    second = hire(market.issuer, "second")
    deal = offer(market, firm(market.alfa, 60), firm(market.beta, 40))
    with refused("deal_proposed"):
        purchases.confirm(by=market.alfa, deal=deal)
    deals.agree(by=second, deal=deal)
    purchases.confirm(by=market.alfa, deal=deal)
    purchases.decline(by=market.beta, deal=deal)
    with refused("already_answered"):
        purchases.confirm(by=market.beta, deal=deal)
    with refused("deal_changed"):
        deals.close(by=market.issuer, deal=deal, titles=1_000_000)
    deals.close(by=market.issuer, deal=deal, titles=600_000)
    assert not Result.objects.exists()
    deals.close(by=second, deal=deal, titles=600_000)
    assert Result.objects.get().amount == 60 * M and programmes.room(market.programme, on=MONDAY).left == 940 * M


def test_a_confirmation_stands_if_the_reference_has_grown_old_and_the_issuer_places_it_later(market):
    later = MONDAY + timedelta(days=8)
    publish_values(by=market.desk, reference="tiie_fondeo", values={MONDAY: Decimal("7.00")})
    deal = propose(market, firm(market.alfa, 60), rate="0.20", issue_date=later, reference="tiie_fondeo")
    deals.agree(by=market.issuer, deal=deal)
    sandbox.travel_to(at(later, 10))
    purchases.confirm(by=market.alfa, deal=deal)
    assert market.notices(market.issuer)[-1] == "direct_needs_issuer"
    with refused("reference_too_old"):
        deals.close(by=market.issuer, deal=Deal.objects.get(), titles=600_000)
    publish_values(by=market.desk, reference="tiie_fondeo", values={later: Decimal("7.05")})
    deals.close(by=market.issuer, deal=Deal.objects.get(), titles=600_000)
    assert Result.objects.get().reference_rate == Decimal("7.05")


@pytest.mark.parametrize("ending", ["withdrawn", "lapsed"])
def test_one_that_ends_unplaced_frees_its_room_and_its_credit(market, ending):
    deal = offer(market, firm(market.alfa, 60), firm(market.beta, 40))
    purchases.confirm(by=market.alfa, deal=deal)
    if ending == "withdrawn":
        deals.withdraw(by=market.issuer, deal=deal)
    else:
        sandbox.travel_to(at(MONDAY, 23, 59))
    with refused(f"deal_{ending}"):
        purchases.confirm(by=market.beta, deal=deal)
    deals.sweep()
    assert not CreditUse.objects.exists() and programmes.room(market.programme, on=MONDAY).left == 1000 * M
    assert market.notices(market.alfa) == ["direct_offered", "direct_ended"]


def test_confirmations_at_once_place_it_once(shared_market):
    market = shared_market
    deal = offer(market, firm(market.alfa, 60), firm(market.beta, 40))
    users = (market.alfa, market.alfa, market.beta)
    with queued_behind(
        [deal.issue], *[lambda by=by: purchases.confirm(by=by, deal=Deal.objects.get()) for by in users]
    ):
        pass
    assert Award.objects.count() == 2 and Result.objects.get().amount == 100 * M


def test_a_confirmation_and_a_bid_cannot_both_take_the_last_of_a_line(shared_market):
    market, auction = shared_market, shared_market.publish(opens_at=at(MONDAY, 9), closes_at=at(MONDAY, 14))
    market.line(market.alfa, 100 * M)
    deal = offer(market, firm(market.alfa, 60))
    actions = (
        lambda: purchases.confirm(by=market.alfa, deal=deal),
        lambda: market.bid(market.alfa, auction, draft(60 * M)),
    )
    with queued_behind([auction, deal.issue], *actions) as outcomes:
        pass
    assert outcomes.count("credit_exceeded") == 1


def test_a_buyer_with_no_user_moves_nothing_that_the_leads_dealers_see(market):
    market.line(market.lead_bidder, 50 * M)
    FirmLimits.objects.create(organisation=market.coordinator.organisation, per_day=50 * M, per_issuer=50 * M)
    api, browser = market.api(market.lead_bidder), market.browser(market.lead_bidder)

    def look():
        return api.read("me/credit/"), browser.get("/firm/limits/").context["rooms"], api.read("board/")

    deal = offer(market, Wanted(None, "Canario", 770_000), firm(market.alfa, 1))
    before = look()
    purchases.confirm(by=market.coordinator, deal=deal, number=1)
    assert look() == before
    purchases.confirm(by=market.alfa, deal=deal)
    assert api.read("me/credit/")["used"] == "77000000.00"


def test_a_confirmation_has_a_receipt_that_holds_the_record_to_it(market):
    deal = offer(market, firm(market.alfa, 60), firm(market.beta, 40))
    alfa, one = market.api(market.alfa), f"direct/{deal.pk}/"
    assert alfa.send("get", one + "receipt-1.json").status_code == 404
    purchases.confirm(by=market.alfa, deal=deal)
    receipt = alfa.read(one + "receipt-1.json")
    purchases.confirm(by=market.beta, deal=deal)
    assert alfa.read(one + "receipt-1.json") == alfa.read(one + "receipt.json") == receipt
    assert market.api(market.beta).read(one + "receipt.json") == market.api(market.beta).read(one + "receipt-2.json")
    assert alfa.send("get", one + "receipt-2.json").status_code == 404
    printed = pdf_text(market.browser(market.alfa).get(f"/{one}receipt-1.pdf").content)
    assert "60,000,000" in printed and "100,000,000" not in printed
    record = market.api(market.issuer).read(one + "record/")
    assert verification.holds(verification.verify(record, receipt=receipt))
    record["purchases"][0]["buyer"] = "Otra"
    assert not verification.holds(verification.verify(signed_again(record), receipt=receipt))
