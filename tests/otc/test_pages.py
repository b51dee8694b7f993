"""Forms that are sent back as a browser would, with what they were drawn with."""

from datetime import date
from decimal import Decimal

from apps.otc.models import Invitation, Ticket
from apps.otc.services import trades
from tests.market import M, key, one_line, pdf_text
from tests.otc.counter import Counter, stage
from tests.servicing.notes import drain

MONDAY, TUESDAY = date(2027, 4, 19), date(2027, 4, 20)


def send_back(page, address, answer, **changes):
    drawn = {field.name: field.value() for field in answer.context["form"]}
    return page.post(address, {name: value for name, value in drawn.items() if value is not None} | changes)


def change(page, address, **changes):
    review = send_back(page, address, page.get(address), step="review", **changes)
    assert review.context["form"].errors == {}
    return send_back(page, address, review, step="confirm")


def test_a_firm_with_no_client_changes_its_quote(counter, market):
    request = counter.ask(market.investor)
    counter.quote(request, market.investor, "7.30")
    change(market.browser(market.investor), f"/otc/requests/{request.id}/quote/", rate="7.28")
    assert Invitation.objects.get().quote.rate == Decimal("7.28")


def test_a_firm_with_no_client_changes_its_ticket(counter, market):
    first = counter.propose(market.investor, market.alfa, side="buy")
    change(market.browser(market.investor), f"/otc/tickets/new/?replaces={first.id}", titles="2,000")
    assert Ticket.objects.get(replaces=first).titles == 2000


def test_a_page_that_pulled_one_quote_pulls_the_next_too(counter, market):
    request = counter.ask(market.beta)
    for rate in ("7.30", "7.28"):
        counter.quote(request, market.beta, rate)
        market.browser(market.beta).post(f"/otc/requests/{request.id}/end/", {"do": "pull", "key": "one page"})
        assert Invitation.objects.get().quote is None


def test_the_screen_keeps_what_failed_on_an_earlier_day(counter, office, market):
    settled = counter.trade()
    counter.work()
    drain(office, market.alfa)
    overdue = counter.trade(ends_on=MONDAY, reporto_rate="7")
    counter.work()
    drain(office, market.outsider)
    failed = counter.trade(to=market.outsider)
    for day in (MONDAY, TUESDAY):
        counter.go(day)
    assert [stage(one) for one in (settled, overdue, failed)] == ["settled", "overdue", "failed"]
    text = market.browser(market.alfa).get("/otc/").text
    assert [f'"/otc/trades/{one.id}/"' in text for one in (settled, overdue, failed)] == [False, True, True]


def test_a_cancelled_trades_confirmation_does_not_say_that_it_binds(counter, market):
    trade = counter.trade(settles_on=MONDAY)
    for user in (market.alfa, market.investor):
        trades.cancel_trade(by=user, trade=trade, key=key())
    text = one_line(pdf_text(market.browser(market.alfa).get(f"/otc/trades/{trade.id}/confirmation.pdf").content))
    assert "cancelled this trade" in text and "binds" not in text


def test_a_discount_notes_review_gives_its_discount_rate_beside_the_yield(office, market):
    counter = Counter(office, basis="discount")
    ticket = counter.propose()
    # 7.25 / (1 + 7.25 × 75 / 36000).
    assert "7.1421%" in market.browser(market.investor).get(f"/otc/tickets/{ticket.id}/").text
    counter.confirm(ticket)
    counter.work()
    assert counter.cash(market.investor) == 100 * M - Decimal("98512.06")
