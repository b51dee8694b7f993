"""Clauses, attachments, typed numbers and costs. The figures are worked out in the comments."""

import base64
import hashlib
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest

from apps.awards.services import duties
from apps.convocatorias.models import Auction
from apps.convocatorias.services import drafts
from apps.core.calendar import BankCalendar
from apps.core.money import scaled
from apps.notes.rules.all_in import AllIn
from apps.notes.rules.arithmetic import to_decimal
from apps.notes.rules.conditions import capture_conditions
from apps.notes.rules.issues import CouponPrices
from apps.notes.rules.note import Note
from apps.notes.rules.pricing import YieldPricer
from apps.notes.rules.terms import Repayment, Terms
from apps.rates.rules.market import Market, Series
from tests.books.deal import Deal
from tests.market import M, blank_pdf, draft, pdf_text, refused

COSTS = [
    {"name": "Colocación", "kind": "yearly", "figure": "0.25", "has_iva": True},
    {"name": "Derechos", "kind": "percent", "figure": "0.035", "has_iva": False},
    {"name": "Abogados <b>", "kind": "flat", "figure": "10000.00", "has_iva": True},
]


def set_costs(market, auction, costs=COSTS):
    return market.api(market.issuer).send("put", f"auctions/{auction.id}/costs/", {"costs": costs})


def attach(market, auction, content, name="Suplemento.pdf"):
    body = {"file": {"name": name, "content": base64.b64encode(content).decode()}}
    return market.api(market.coordinator).send("post", f"auctions/{auction.id}/attachments/", body)


def closed(market, **terms):
    auction = market.open(**terms)
    market.bid(market.alfa, auction, draft(50 * M, "7.00"))
    market.bid(market.beta, auction, draft(50 * M, "7.20"))
    return market.close(auction)


def test_the_ladder_gives_the_all_in_cost_of_every_cut_off(market):
    auction = closed(market)
    assert set_costs(market, auction).status_code == 200
    preview = market.api(market.issuer).send("post", f"auctions/{auction.id}/preview/", {"amount": str(100 * M)})
    # $50M: 9,722.22 + 1,555.56 + 17,500 + 11,600. It repays 50,272,222.22, which is 8.0448% on the rest in 28 days.
    # $100M: 19,444.44 + 3,111.11 + 35,000 + 11,600. It repays 100,560,000.
    assert [rung["cost"] for rung in preview.json()["issues"][0]["ladder"]] == [
        {"total": "40377.78", "net_proceeds": "49959622.22", "all_in": "8.0448"},
        {"total": "69155.55", "net_proceeds": "99930844.45", "all_in": "8.0947"},
    ]
    page = market.browser(market.issuer).get(f"/auctions/{auction.id}/cutoff/").text
    assert "8.0448" in page and "$99,930,844.45" in page


def test_with_no_costs_a_note_with_coupons_that_sells_at_par_costs_its_rate(market):
    auction = closed(market, days=168)
    market.decide(auction)
    assert market.api(market.issuer).read(f"auctions/{auction.id}/costs/")["all_in"] == "7.2000"


def test_costs_are_the_parties_until_the_aviso_lists_them_and_then_cannot_change(market):
    auction = closed(market)
    set_costs(market, auction)
    market.decide(auction)
    aviso = f"/api/v1/auctions/{auction.id}/files/placement-notice.pdf"
    for user in (market.alfa, market.auditor, market.operator):
        assert market.api(user).get(f"/api/v1/auctions/{auction.id}/costs/").status_code == 404
    assert "Abogados" not in pdf_text(market.api(market.alfa).get(aviso).content)
    assert "Abogados <b>" in pdf_text(market.api(market.issuer).get(aviso).content)

    duties.mark_done(by=market.issuer, auction=auction, name="placement_notice")
    text = pdf_text(market.api(market.alfa).get(aviso).content)
    assert "0.25% a year 19,444.44 3,111.11 22,555.55" in text and "Net proceeds $99,930,844.45" in text
    assert set_costs(market, auction, []).json()["errors"][0]["code"] == "aviso_published"


def test_net_proceeds_do_not_give_away_what_a_small_book_withholds(market):
    auction = market.open(mode="weighted", days=364)
    market.bid(market.alfa, auction, draft(30 * M, "2.00"))
    market.bid(market.beta, auction, draft(70 * M, "9.00"))
    result = market.decide(market.close(auction))
    duties.mark_done(by=market.issuer, auction=auction, name="placement_notice")
    path = f"auctions/{auction.id}/costs/"
    assert Decimal(market.api(market.issuer).read(path)["proceeds"]) == result.proceeds != 100 * M
    assert market.api(market.alfa).read(path)["proceeds"] == "100000000.00"


def test_the_costs_page_reads_what_people_type_and_survives_a_double_click(market):
    auction = market.draft()
    browser, path = market.browser(market.issuer), f"/auctions/{auction.id}/costs/"
    form = {f"kind_{place}": "flat" for place in range(12)} | {
        "seen": browser.get(path).context["form"]["seen"].value()
    }
    form |= {"name_0": "Bolsa", "figure_0": "$12,500", "has_iva_0": "on"}
    form |= {"name_1": "Colocación", "kind_1": "percent", "figure_1": "20 pb"}
    assert "above 0 and below 100" in browser.post(path, form | {"figure_1": "0"}).text
    assert [browser.post(path, form).status_code for _click in range(2)] == [302, 302]
    assert "$214,500.00" in browser.get(path).text
    assert "changed after you read it" in browser.post(path, form | {"figure_0": "1"}).text


def test_clauses_and_attachments_are_signed_and_printed_and_a_later_pdf_waits_for_the_aviso(market):
    auction = market.draft(use_of_proceeds="Capital de trabajo", acceleration_events="1. Impago\n2. Concurso <i>")
    assert attach(market, auction, b"%PDF-1.7 cut short").json()["errors"][0]["code"] == "not_a_pdf"
    first = attach(market, auction, blank_pdf()).json()
    assert attach(market, auction, blank_pdf()).json() == first
    visitor, public = market.browser(), f"/public/{auction.id}/attachments/%s.pdf"
    assert visitor.get(public % first["id"]).status_code == 404
    market.open(market.publish(auction))
    later = attach(market, auction, blank_pdf(500), "Título").json()

    sha256 = hashlib.sha256(blank_pdf()).hexdigest()
    assert auction.terms["attachments"] == [{"name": "Suplemento.pdf", "sha256": sha256}]
    assert auction.terms["use_of_proceeds"] == "Capital de trabajo" and "guarantee" not in auction.terms
    text = pdf_text(market.api(market.alfa).get(f"/api/v1/auctions/{auction.id}/files/convocatoria.pdf").content)
    assert "2. Concurso <i>" in text and sha256 in text and "Título.pdf" not in text
    assert visitor.get(public % first["id"]).content == blank_pdf()
    assert visitor.get(public % later["id"]).status_code == 404
    assert market.api(market.alfa).read(f"auctions/{auction.id}/attachments/")["results"] == [first]
    removal = market.api(market.issuer).send("delete", f"auctions/{auction.id}/attachments/{first['id']}.pdf")
    assert removal.status_code == 409

    market.bid(market.alfa, auction, draft(100 * M))
    market.decide(market.close(auction))
    duties.mark_done(by=market.issuer, auction=auction, name="placement_notice")
    assert visitor.get(public % later["id"]).content == blank_pdf(500)


def test_a_typed_ticker_and_number_are_kept_and_the_next_ones_follow_them(market):
    twin = market.draft(wanted_ticker="ACME 00727")
    typed = market.publish(wanted_ticker=" acme  00727", wanted_issue_number=31)
    following = market.publish()
    assert [(one.ticker, one.terms["issue_number"]) for one in (typed, following)] == [
        ("ACME 00727", 31),
        ("ACME 00827", 32),
    ]
    with refused("ticker_taken"):
        market.publish(twin)
    with refused("number_taken"):
        market.draft(wanted_issue_number=32)
    for ticker in ("RIVAL 00127", "ACME A"):
        with refused("ticker_invalid"):
            market.draft(wanted_ticker=ticker)


def test_a_linked_draft_never_gets_the_ticker_that_was_typed_on_its_twin(market):
    pair = [market.draft(), market.draft(wanted_ticker="ACME 00127", wanted_issue_number=1)]
    drafts.link(by=market.issuer, drafts=pair, maximum=Decimal(150 * M))
    first = market.publish(pair[0])
    assert (first.ticker, first.terms["issue_number"]) == ("ACME 00227", 2)


@pytest.mark.parametrize("seed", range(30))
def test_the_ladders_quick_yield_is_the_calculators(seed):
    random = Random(seed)
    issued, reference = date(2027, 4, 7), random.choice(["", "tiie_fondeo", "tiie_28"])
    days = random.choice([28, 168, 1092, 3640])
    repayments = (Repayment(2, Decimal(30)),) if days > 1000 and seed % 2 else ()
    terms = Terms.with_defaults(issue_date=issued, days=days, reference=reference, amortisation=repayments)
    settles_on = issued + timedelta(days=random.choice([0, 1, 2]))
    values = {issued - timedelta(days=back): Decimal("7.25") for back in range(1, 20)}
    note = Note(terms, Market(BankCalendar({}), {reference: Series(reference, values)}))
    conditions = capture_conditions(note, settles_on=settles_on, known_until=max(values), is_reopening=False)
    rate = random.randint(-900 if reference else 1, 1200) * 10_000
    net = scaled(random.randint(9700, 10_050), 2)

    pricer = YieldPricer(replace(note, terms=replace(terms, rate=scaled(rate, 6))), settles_on)
    wanted = pricer.find_rate(net - to_decimal(pricer.accrued))
    assert wanted is not None
    assert AllIn(CouponPrices(conditions, Decimal("7.25"))).find_yield(rate, net) == wanted


def test_a_books_investors_read_its_attachments_and_not_its_costs(market):
    deal = Deal(market)
    tranche = Auction.objects.get(id=deal.first)
    path = f"/auctions/{tranche.id}/attachments/{attach(market, tranche, blank_pdf()).json()['id']}.pdf"
    deal.launch()
    assert set_costs(market, tranche).status_code == 200
    investor = market.browser(market.alfa)
    assert path in investor.get(f"/books/{deal.id}/terms/").text and investor.get(path).content == blank_pdf()
    assert market.browser(market.outsider).get(path).status_code == 404
    for user in (market.alfa, market.other_coordinator):
        assert market.api(user).get(f"/api/v1/auctions/{tranche.id}/costs/").status_code == 404
