"""A lead's bidders are rivals of the investors whose orders it keys."""

import pytest
from django.http import Http404

from apps.awards.models import Correction, Result
from apps.bids.models import FirmLimits
from apps.operations.integrity import auctions as integrity
from tests.books.deal import ok
from tests.clientele import correct, register
from tests.market import MONDAY, M, pdf_text


def test_a_keyed_order_moves_nothing_that_the_leads_bidders_see_until_it_is_allotted(market, deal):
    market.line(market.lead_bidder, 150 * M)
    limits = dict.fromkeys(("per_day", "per_issuer", "release_above"), 120 * M)
    FirmLimits.objects.create(organisation=market.coordinator.organisation, **limits)
    api, browser = market.api(market.lead_bidder), market.browser(market.lead_bidder)

    def look():
        return api.read("me/credit/"), browser.get("/firm/limits/").context["rooms"], api.read("board/")

    before = look()
    ok(deal.key_in(market.coordinator, "Afore Uno", "UNO010101AA1", (177, None)))
    assert look() == before
    deal.close()
    ok(deal.price())
    ok(deal.allot())
    ok(deal.approve())
    assert api.read("me/credit/")["used"] == "100000000.00"


def test_a_leads_bidders_learn_only_what_their_firm_must_pay_for(market, deal):
    ok(deal.key_in(market.coordinator, "Afore Uno", "UNO010101AA1", (177, None)))
    ok(deal.key_in(market.coordinator, "Afore Dos", "DOS010101AA1", (33, None)))
    ok(deal.key_in(market.coordinator, "Afore Tres", "TRE010101AA1", (10, None)))
    deal.close()
    ok(deal.price())
    fixed = [{"investor": deal.investor(name), "amount": one} for name, one in (("Afore Dos", 0), ("Afore Tres", 100))]
    ok(deal.allot(investors=fixed, reason="Ancla"))
    ok(deal.approve())

    api, browser = deal.api(market.lead_bidder), market.browser(market.lead_bidder)
    answers = [api.read(f"auctions/{deal.first}/awards/"), api.read(f"awards/?day={MONDAY}")]
    pages = [browser.get(f"/auctions/{deal.first}/{page}/").text for page in ("result", "clients")]
    letter = api.send("get", f"auctions/{deal.first}/files/letter.pdf")
    shown = " ".join([*map(str, answers), *pages, pdf_text(letter.content)])
    assert "Afore Uno" in shown
    assert [secret for secret in ("Afore Dos", "177,000,000", "177000000") if secret in shown] == []
    result = Result.objects.get()
    assert sorted(result.auction.bids.values_list("titles", flat=True)) == [100, 999_999]
    assert (result.demand, result.bids) == (220 * M, 3)
    assert integrity.check()[1] == []


def test_a_leads_bidders_cannot_give_a_keyed_investors_titles_to_another(market, deal):
    ok(deal.key_in(market.coordinator, "Afore Uno", "UNO010101AA1", (100, None)))
    ok(deal.order(market.lead_bidder, (100, None)))
    deal.finish()
    with pytest.raises(Http404):
        correct(market.lead_bidder, Result.objects.get().auction, 1, register(market.lead_bidder, "Jilguero"))
    correct(market.lead_bidder, Result.objects.get().auction, 2, register(market.lead_bidder, "Gorrión"))
    assert Correction.objects.get().bid.folio == 2
