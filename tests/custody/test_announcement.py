"""A CEBUR that settles before its issuer's notice does not make the result public."""

from django.urls import reverse

from apps.awards.services import duties
from apps.exchange.models import Listing
from apps.notifications.letters import letter_of
from tests.market import WEDNESDAY, M, draft

NOTE = "ACME 00127"


def test_it_settles_on_its_day_and_is_listed_and_shown_only_after_the_notice(office, market):
    auction = market.open(mode="weighted")
    market.bid(market.alfa, auction, draft(60 * M, "9.00"), draft(40 * M, "9.20"))
    market.decide(market.close(auction))
    office.give(market.alfa, 101 * M)
    office.go(WEDNESDAY)

    def known_to(user):
        api, browser = market.api(user), market.browser(user)
        texts = [str(api.read(path)) for path in ("placements/", "securities/", "notices/")]
        texts += [browser.get(path).text for path in (reverse("placements"), reverse("listed"))]
        texts.append(browser.get(reverse("reserve", args=[office.account(user).id])).text)
        return [NOTE in text for text in texts]

    assert office.held(market.alfa)[NOTE] == 1_000_000 and not Listing.objects.filter(symbol=NOTE).exists()
    assert known_to(office.out) == [False] * 6
    assert known_to(market.alfa) == [True, True, True, True, False, True]
    facts = dict(letter_of(market.alfa.notices.get(kind="placement_made")).facts)
    assert facts["Price at the weighted rate"] == "100.00" and "Price" not in facts

    duties.mark_done(by=market.issuer, auction=auction, name="result_notice")
    office.work()
    assert Listing.objects.filter(symbol=NOTE).count() == 2 and known_to(office.out) == [True] * 6
