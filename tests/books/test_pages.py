"""A whole deal by page."""

import html
import re

from apps.books.models import Allotting, Book, Order
from apps.books.views import closing
from tests.books.deal import Deal, ok
from tests.market import M, key, one_line


def confirm(browser, url, fields):
    """Posts a form, and then its review as the page would."""
    review = browser.post(url, {"key": key(), "step": "review", **fields})
    hidden = re.findall(r'<input type="hidden" name="([^"]+)"(?: value="([^"]*)")?', review.text)
    assert 'value="confirm"' in review.text, re.findall(r'role="alert"[^/]*', review.text)
    return one_line(review.text), browser.post(
        url, {name: html.unescape(value) for name, value in hidden} | {"step": "confirm"}, follow=True
    )


def version_on(page):
    return re.search(r'name="version" value="(\w+)"', page.text)[1]


def test_a_deal_runs_from_its_launch_to_its_award(market):
    deal = Deal(market)
    issuer, lead, alfa = (market.browser(user) for user in (market.issuer, market.coordinator, market.alfa))
    one = f"tranches.{deal.first}"
    terms = {"maximum": "200m", "closes_at": "05/04/2027 13:00", "notice_days": "0"}
    review, _done = confirm(issuer, "/books/new/", {f"{one}.is_chosen": "on", f"{one}.low": "9.40", **terms})
    assert "$200,000,000.00" in review
    deal.id = Book.objects.get().id
    base = f"/books/{deal.id}/"

    new = f"{base}orders/new/{deal.first}/"
    wrong = alfa.post(new, {"key": key(), "steps.2.amount": "5"})
    assert 'id="id_steps.2.amount_error"' in wrong.text
    review, done = confirm(alfa, new, {"steps.0.amount": "50m", "steps.0.rate": "9,45", "steps.2.amount": "10m"})
    assert "$10,000,000 at any rate" in review and "outside the guidance" in review
    assert "Received with folio 1" in done.text
    amendment = {"steps.0.amount": "90m", "steps.0.rate": "9.40", "replaces": "1"}
    confirm(alfa, f"{base}orders/{Order.objects.get().id}/", amendment)
    outsider = {"investor.client": "<b>Uno</b>", "investor.rfc": "UNO010101AA1", "investor.kind": "pension"}
    confirm(lead, new, {"steps.0.amount": "60m", **outsider})
    _review, screen = confirm(lead, f"{base}guidance/", {f"{one}.size": "120m", "replaces": "1", **terms})
    assert "1.25×" in screen.text
    assert "<b>Uno" not in lead.get(f"{base}orders/").text

    deal.close()
    confirm(issuer, f"{base}price/", {f"{one}.rate": "9.40", f"{one}.amount": "100m"})
    grid = f"{base}tranches/{deal.first}/allotments/"
    uno = f"investors.{deal.investor('<b>')}"
    fixed = {"key": key(), "version": version_on(lead.get(grid)), f"{uno}.amount": "50,000,000"}
    assert "needs a reason" in lead.post(grid, fixed).text
    assert "Above pro rata" in lead.post(grid, fixed | {f"{uno}.reason": "Ancla"}, follow=True).text
    assert "changed after" in lead.post(grid, fixed | {"key": key(), "reason": "Otra"}).text
    approval = issuer.get(f"{base}approve/")
    assert "Ancla" in approval.text
    for _double_click in range(2):
        done = issuer.post(f"{base}approve/", {"key": "once", "version": version_on(approval)}, follow=True)
        assert "Approved." in done.text
    assert "$50,000,000" in alfa.get(base).text and "$50,000,000" in alfa.get("/").text


def test_saving_one_page_of_the_grid_keeps_what_is_fixed_on_the_others(market, deal, monkeypatch):
    monkeypatch.setattr(closing, "GRID_ROWS", 1)
    for user, millions in ((market.alfa, 100), (market.beta, 60), (market.lead_bidder, 40)):
        ok(deal.order(user, (millions, None)))
    deal.close()
    ok(deal.price())
    lead = market.browser(market.coordinator)
    for page, name in ((1, "Alfa"), (2, "Beta")):
        url = f"/books/{deal.id}/tranches/{deal.first}/allotments/?page={page}"
        fields = {f"investors.{deal.investor(name)}.amount": str(35 * M), "reason": "Parejo"}
        assert lead.post(url, {"key": key(), "version": version_on(lead.get(url)), **fields}).status_code == 302
    assert [pin.titles for pin in Allotting.objects.latest("id").pins.investors.values()] == [350_000, 350_000]
