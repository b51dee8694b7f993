from datetime import timedelta
from decimal import Decimal

import pytest

from apps.awards.models import Award, Result
from apps.awards.rules.verification import holds, verify
from apps.awards.services import deadline, review
from apps.convocatorias.queries import programmes
from apps.convocatorias.services import drafts
from apps.core import keys
from apps.core.models import AuditEntry
from apps.notifications.letters import letter_of
from apps.participants.models import CreditUse
from apps.rates.services.values import publish_reference
from tests.market import MONDAY, TUESDAY, M, be_up, draft, key, one_line, pdf_text, records_of, refused
from tests.records import record_for


@pytest.fixture
def auction(market):
    auction = market.open()
    market.bid(market.alfa, auction, draft(30 * M, "7.20"), draft(40 * M, "7.60"))
    market.bid(market.beta, auction, draft(30 * M, "7.50"), draft(40 * M, "7.60"))
    return market.close(auction)


def test_the_preview_the_decision_and_the_awards_agree_over_the_api(market, auction):
    issuer, path = market.api(market.issuer), f"auctions/{auction.id}/"
    preview = issuer.send("post", path + "preview/", {"amount": "100000000"}).json()
    [issue] = preview["issues"]
    assert [(rung["cutoff"], rung["outcome"]["amount"]) for rung in issue["ladder"]] == [
        ("7.20", "30000000.00"),
        ("7.50", "60000000.00"),
        ("7.60", "100000000.00"),
    ]
    assert issue["outcome"]["interest_cost"] == "591111.11"
    body = {"amount": "100000000", "book_version": preview["book_version"]}
    answer = issuer.send("post", path + "decision/", body, key="k")
    assert answer.status_code == 201 and issue["outcome"].items() <= answer.json().items()
    assert issuer.send("post", path + "decision/", body, key="k").json() == answer.json()
    awards = market.api(market.beta).read(path + "awards/")["results"]
    assert [(row["folio"], row["allocated"], row["price"]) for row in awards] == [
        (3, "30000000.00", "100.0000"),
        (4, "20000000.00", "100.0000"),
    ]
    assert "$50,000,000.00" in dict(letter_of(market.beta.notices.latest("id")).facts).values()


def test_only_the_issuer_decides_within_the_maximum_and_after_the_close(market):
    auction = market.open()
    market.bid(market.alfa, auction, draft(200 * M))
    for action in (lambda: market.decide(auction), lambda: market.strike(auction, 1)):
        with refused("not_closed"):
            action()
    body = {"amount": "100000000", "book_version": market.version(market.close(auction))}
    assert market.api(market.coordinator).send("post", f"auctions/{auction.id}/decision/", body).status_code == 403
    with refused("above_maximum"):
        market.decide(auction, 150 * M + 100)
    assert market.decide(auction, 150 * M).amount == 150 * M


def test_a_struck_bid_is_out_its_bidder_is_told_and_the_book_is_shown_again(market, auction):
    seen = market.version(auction)
    market.strike(auction, 1, "Sin poder")
    with refused("book_changed"):
        market.decide(auction, version=seen)
    result = market.decide(auction)
    assert (result.bids, result.struck) == (3, 1) and not Award.objects.filter(bid__folio=1).exists()
    assert "Sin poder" in dict(letter_of(market.alfa.notices.get(kind="struck")).facts).values()
    assert "struck" not in market.notices(market.beta)


def test_the_top_up_applies_only_once_offered_and_shown(market, auction):
    seen = market.version(auction)
    review.offer_top_up(by=market.coordinator, auction=auction, key=key())
    with refused("book_changed"):
        market.decide(auction, cutoff="7.50", version=seen)
    result = market.decide(auction, cutoff="7.50")
    assert (result.amount, result.top_up, result.rate) == (100 * M, 40 * M, Decimal("7.5"))
    payments = market.api(market.coordinator).read(f"auctions/{auction.id}/settlement/")["results"]
    assert sum(Decimal(row["cash"]) for row in payments) == result.proceeds and payments[-1]["is_top_up"]


def test_silence_makes_it_void_and_a_late_decision_fails_with_no_worker(market, auction):
    be_up(auction.closes_at, auction.closes_at + timedelta(hours=2))
    with refused("lapsed"):
        market.decide(auction)
    deadline.sweep()
    assert (Result.objects.get().ending, Award.objects.count()) == ("lapsed", 0)
    duties = market.api(market.issuer).read(f"auctions/{auction.id}/checklist/")["results"]
    assert {duty["name"]: duty["status"] for duty in duties}["decision"] == "missed"


def test_a_spread_is_priced_on_the_reference_that_the_issuer_saw(market):
    publish_reference(by=market.desk, reference="tiie_28", day=MONDAY, rate=Decimal("7"))
    auction = market.open(reference="tiie_28", basis="discount")
    market.bid(market.alfa, auction, draft(100 * M, "-0.05"))
    seen = market.version(market.close(auction))
    publish_reference(by=market.desk, reference="tiie_28", day=TUESDAY, rate=Decimal("7.2531"))
    with refused("book_changed"):
        market.decide(auction, version=seen)
    result = market.decide(auction)
    assert (result.reference_rate, result.price) == (Decimal("7.2531"), Decimal("99.4429"))


def test_every_look_at_the_book_is_audited(market, auction):
    page, looks = (
        market.browser(market.coordinator),
        AuditEntry.objects.filter(action="book_viewed", actor="coordinator"),
    )
    for count, path in enumerate(["book/", "cutoff/", "files/book.csv", "book/1/strike/"], 1):
        assert page.get(f"/auctions/{auction.id}/{path}").status_code == 200 and looks.count() == count


def test_the_page_reviews_a_void_declaration_and_going_back_forgets_it(market, auction):
    page, url, prefix = market.browser(market.issuer), f"/auctions/{auction.id}/cutoff/", f"a{auction.id}-"
    review = page.post(url, {"step": "void", prefix + "amount": "half typed"})
    assert f"about to declare {auction} void" in review.text
    sent = {prefix + "amount": "100,000,000", prefix + "void": "on", "key": "k", "version": review.context["version"]}
    assert page.post(url, sent | {"step": "back"}).context["total"] == 100 * M
    assert page.post(url, sent | {"step": "confirm"}).url.endswith("/result/")
    assert (Result.objects.get().ending, Result.objects.get().is_void) == ("declared", True)


@pytest.mark.parametrize("amount", ["", "x", "0", "10,050", "900,000,000"])
def test_a_wrong_amount_on_the_page_says_why_and_decides_nothing(market, auction, amount):
    for step in ("review", "confirm"):
        sent = {"step": step, f"a{auction.id}-amount": amount, "key": "k", "version": market.version(auction)}
        answer = market.browser(market.issuer).post(f"/auctions/{auction.id}/cutoff/", sent)
        assert answer.context["trials"][0].form.errors and "Every possible cut-off" in answer.text
    assert not Result.objects.exists()


def test_linked_issues_count_their_maximum_once_and_are_decided_all_or_nothing(market):
    short, long = market.draft(), market.draft(days=91, mode="weighted")
    drafts.link(by=market.issuer, drafts=[short, long], maximum=Decimal(160 * M))
    market.open(market.publish(short))
    assert programmes.room(market.programme, on=TUESDAY).reserved == 160 * M
    for one in (short, long):
        market.bid(market.alfa, one, draft(150 * M))
    issuer, version = market.api(market.issuer), market.version(market.close(short))

    def decide(*linked):
        body = {"amount": "100000000", "book_version": version, "linked": [{"auction": long.id} | x for x in linked]}
        answer = issuer.send("post", f"auctions/{short.id}/decision/", body).json()
        return answer["errors"][0]["code"] if "errors" in answer else answer["status"]

    assert decide() == "linked_undecided"
    assert decide({"amount": "60000100"}) == "above_shared_maximum"
    assert decide({"amount": "60000000", "cutoff": "1"}) == "cutoff_not_bid"
    assert not Result.objects.exists() and not Award.objects.exists()
    assert decide({"amount": "60000000"}) == "allocated"
    assert sorted(Result.objects.values_list("amount", flat=True)) == [60 * M, 100 * M]


def test_a_chosen_cutoff_that_was_struck_out_stays_chosen_until_the_issuer_picks_another(market, auction):
    market.strike(auction, 3)
    sent = {f"a{auction.id}-amount": "100,000,000", f"a{auction.id}-cutoff": "7.50", "step": "review"}
    page = market.browser(market.issuer).post(f"/auctions/{auction.id}/cutoff/", sent).text
    assert 'value="7.50" checked> No valid bid is at 7.50' in one_line(page) and "about to issue" not in page


def test_a_spread_with_no_price_hides_no_other_rung_and_blocks_no_void(market):
    publish_reference(by=market.desk, reference="cetes", day=MONDAY, rate=Decimal(1))
    auction = market.open(reference="cetes", days=364)
    market.bid(market.alfa, auction, draft(M, "-99.99"), draft(M, "1"))
    preview = market.api(market.issuer).send("post", f"auctions/{auction.id}/preview/", {"void": True}).json()
    assert [rung["outcome"]["amount"] for rung in preview["issues"][0]["ladder"]] == ["0.00", "2000000.00"]


def test_the_issuer_declares_it_void_before_the_close_whatever_bids_arrive_meanwhile(market):
    auction, page = market.open(), market.browser(market.issuer)
    review = page.post(url := f"/auctions/{auction.id}/cutoff/", {"step": "void"})
    assert "Bidding has not closed yet" in review.text
    receipt = market.bid(market.alfa, auction, draft(M))
    sent = {"step": "confirm", f"a{auction.id}-void": "on", "key": "k", "version": review.context["version"]}
    assert page.post(url, sent).url.endswith("/result/") and not CreditUse.objects.exists()
    with refused("auction_void"):
        market.bid(market.beta, auction, draft(M))
    record = record_for(market.alfa, market.close(auction))
    assert record["decision"]["ending"] == "declared" and holds(verify(record, receipt=receipt))
    unsigned = {name: part for name, part in record.items() if name != "signature"}
    for change in ({"ending": "chosen"}, {"at": record["terms"]["published_at"]}):
        forged = keys.sign(unsigned | {"decision": record["decision"] | change})
        assert [check.name for check in verify(forged) if check.faults] == ["decision"]


def test_the_underwriter_is_told_what_it_takes_and_its_letter_holds_no_bid(market):
    auction, page = market.open(), market.browser(market.coordinator)
    market.bid(market.alfa, auction, draft(60 * M, "7.25", client="Canario"))
    review.offer_top_up(by=market.coordinator, auction=market.close(auction), key=key())
    market.decide(auction)
    letter = letter_of(market.coordinator.notices.get(kind="allocated"))
    assert dict(letter.facts)["Your award"] == dict(letter.facts)["Cash due"] == "$40,000,000.00" and letter.attachments
    assert "As you offered" in page.get(f"/auctions/{auction.id}/result/").text
    text = pdf_text(page.get(f"/auctions/{auction.id}/files/letter.pdf").content)
    assert "forty million pesos" in text and "Canario" not in text
    assert "Your award" not in dict(letter_of(market.issuer.notices.get(kind="allocated")).facts)


@pytest.mark.parametrize("is_promised", [True, False])
def test_bidders_see_the_book_without_names_only_if_it_was_promised(market, is_promised):
    auction = market.open(discloses_book=is_promised)
    market.bid(market.alfa, auction, draft(123_456_700, "6.83", client="Canario"), draft(M, "6.00"))
    market.bid(market.beta, auction, draft(None, "6.50", percent=10))
    market.strike(market.close(auction), 2, "Alfa no firmó")
    market.decide(auction)
    page = market.browser(market.beta).get(url := f"/auctions/{auction.id}/result/")
    assert ("123,456,700" in page.text) == is_promised and "Canario" not in page.text and "Alfa" not in page.text
    assert "123,456,700" not in market.browser(market.desk).get(url).text
    disclosed = records_of(page.context["disclosed"]) if "disclosed" in page.context else []
    rows = [(row.folio, row.is_own, row.is_struck, row.allocated) for row in disclosed]
    assert rows == [(2, False, True, None), (3, True, False, 10 * M), (1, False, False, 90 * M)] * is_promised
