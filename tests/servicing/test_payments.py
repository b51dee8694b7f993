"""Interest and principal of each kind of note. Every figure is worked out by hand in the comments."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.models import Loan, Payout
from apps.custody.services import loans
from apps.notes.rules.terms import Repayment
from apps.placements.models import Placement
from apps.servicing.models import Correction, Servicing
from tests.custody.office import check_ledger, last_letter, open_lines
from tests.custody.test_cebur import award
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, draft, one_line
from tests.servicing.notes import JUNE_2, JUNE_30, MAY_5, enter, enter_daily, got, issue, schedule
from tests.servicing.shares import find_outstanding_share

AMORTISING = {"amortisation": (Repayment(1, Decimal("33.333333")),)}
MAY_3, MAY_4 = date(2027, 5, 3), date(2027, 5, 4)


def alerts(market, user):
    return [kind for kind in market.notices(user) if kind.startswith("no_")]


def test_an_amortising_note_repays_with_its_period_and_then_earns_on_the_rest(office, market):
    note = issue(office, **AMORTISING)
    shares = [find_outstanding_share(note, day) for day in (MAY_4, MAY_5, JUNE_30)]
    assert shares == [1, Fraction("0.66666667"), 0]
    for day in (MAY_5, JUNE_2, JUNE_30):
        office.go(day)
    # 333,333 × 100 × 7.25 × 28 / 36000 = 187,962.775, and on a face of 66.666667 it is 125,308.5173.
    assert got(office, market.beta, "interest", "redemption") == [
        *("187962.78", "11111099.89"),
        "125308.52",
        *("125308.52", "22222200.11"),
    ]
    assert schedule(market, note, "key", "amount", "status") == [
        ("interest-1", "0.563889", "settled"),
        ("repayment-1", "33.333333", "settled"),
        ("interest-2", "0.375926", "settled"),
        ("interest-3", "0.375926", "settled"),
        ("redemption", "66.666667", "settled"),
    ]
    assert (Placement.objects.get().state, Servicing.objects.get().next_look) == ("matured", None)
    assert set(office.held(market.beta)) == {"MXN"} and open_lines() == []
    check_ledger()


def test_a_late_seller_and_a_borrower_pass_on_principal_as_they_do_interest(office, market):
    note = issue(office, amortisation=(Repayment(1, Decimal(25)),))
    lent = {"security": note.security, "titles": 2000, "premium": Decimal(0), "due_on": JUNE_2}
    loan = office.do(
        loans.offer, market.beta, lender=office.account(market.beta), borrower=office.account(market.alfa), **lent
    )
    office.do(loans.answer, market.alfa, loan=Loan.objects.get(id=loan), is_accepted=True)
    office.go(MAY_3)
    office.deal(office.out, office.alfa, 1000, "100", office.book(note.security.symbol))
    office.go(MAY_4)
    office.go(MAY_5)
    # The buyer owed 100,543.75 with 27 days accrued, less 563.89 and 25,000.00. The loan's titles got twice those.
    assert sorted(line[:4] for line in open_lines()) == [
        ("return", "pending", 2000, "-51127.78"),
        ("trade", "failed", 1000, "74979.86"),
    ]
    check_ledger()


def test_a_udi_note_waits_for_each_days_udi_and_pays_pesos_at_it(office, market):
    enter(market, "udi", dict.fromkeys((MONDAY, TUESDAY, WEDNESDAY), "8.500000"))
    note = issue(office, "4.00", days=56, currency="UDI", amount_unit="UDI", maximum=Decimal(100 * M))
    office.go(MAY_4)
    assert alerts(market, market.desk) == [] and schedule(market, note, "status")[0] == ("estimated",)
    office.go(MAY_5)
    assert got(office, market.beta, "interest") == []
    assert schedule(market, note, "status", "missing")[0] == ("no_rate", [{"series": "udi", "days": ["2027-05-05"]}])
    for user in (market.desk, market.issuer):
        assert "Reference: UDI. Days without a value: 5 May 2027." in last_letter(user, "no_reference")

    enter(market, "udi", {MAY_5: "8.523456", JUNE_2: "8.551234"})
    office.go(date(2027, 5, 7))
    office.go(JUNE_2)
    # 333,333 × 4 × 28 / 360 = 103,703.6 UDIs a period, and 33,333,300 of face.
    assert got(office, market.beta, "interest", "redemption", "arrears") == ["883913.07", "886793.75", "285040848.29"]

    enter(market, "udi", {JUNE_2: "8.551235"})
    office.work()
    assert list(Correction.objects.order_by("payout").values_list("difference", flat=True)) == [31, 100_00]
    assert schedule(market, note, "udi", "amount")[-1] == ("8.551234", "855.123400")
    check_ledger()


def test_a_compounded_note_alerts_once_for_a_gap_and_never_for_a_value_that_is_not_out_yet(office, market):
    enter_daily(market, "7.00", date(2027, 4, 1), last=MONDAY)
    note = issue(office, "0.25", reference="tiie_fondeo")
    enter_daily(market, "7.00", TUESDAY)
    # Each morning, yesterday's value has yet to be entered.
    for day in (8, 9, 12):
        office.go(date(2027, 4, day), 0, 1)
        assert alerts(market, market.desk) == []
        enter_daily(market, "7.00", TUESDAY)
    gap = (date(2027, 4, 12), date(2027, 4, 13))
    for day in (13, 14, 15, 16, 19):
        office.go(date(2027, 4, day))
        enter_daily(market, "7.00", TUESDAY, but=gap)
    assert alerts(market, market.desk) == alerts(market, market.issuer) == ["no_fixing"]

    sandbox.travel_to(at(MAY_5, 8))
    enter_daily(market, "7.00", TUESDAY, but=gap)
    office.go(MAY_5)
    office.go(date(2027, 5, 6))
    assert alerts(market, market.issuer) == ["no_fixing", "no_reference"] and not Payout.objects.exists()
    assert "TIIE de Fondeo. Days without a value: 12 Apr 2027, 13 Apr 2027." in last_letter(market.desk, "no_reference")
    assert "12 Apr 2027, 13 Apr 2027" in market.browser(market.issuer).get(f"/notes/{note.pk}/").text

    enter_daily(market, "7.00", TUESDAY)
    office.work()
    # ((1 + 7 / 36000)^28 − 1) × 36000 / 28 = 7.0184, so 7.27%: 333,333 × 7.27 × 28 / 360 = 188,481.293.
    assert got(office, market.beta, "interest", "arrears") == ["188481.29"]
    [(reference, values), *_later] = schedule(market, note, "reference", "values")
    assert (reference, len(values), sum(value["days"] for value in values)) == ("7.0200", 20, 28)


def test_a_correction_changes_no_payment_and_alerts_once_with_the_difference(office, market):
    enter(market, "tiie_28", {MONDAY: "7.00"})
    note = issue(office, "0.25", reference="tiie_28", days=28)
    enter(market, "tiie_28", {TUESDAY: "7.00"})
    office.go(MAY_5)
    paid = got(office, market.beta, "interest", "redemption")

    enter(market, "tiie_28", {TUESDAY: "7.10"})
    office.work()
    enter(market, "tiie_28", {WEDNESDAY: "7.20"})
    office.go(date(2027, 5, 6))
    assert got(office, market.beta, "interest", "redemption") == paid == ["187962.78", "33333300.00"]
    # At 7.35% the two would have had 381,111.30 and 190,555.37, in place of 375,926.11 and 187,962.78.
    for user in (market.desk, market.issuer, market.representative):
        assert market.notices(user).count("value_corrected") == 1
        assert "7.2500% → 7.3500%" in (letter := last_letter(user, "value_corrected"))
        assert "Underpaid to the holders: $7,777.78" in letter
    [(rate, values, correction), _redemption] = schedule(market, note, "rate", "values", "correction")
    assert (rate, values[0]["value"], correction["amount"]) == ("7.2500", "7.0000", "0.571667")
    page = one_line(market.browser(market.investor).get(f"/notes/{note.pk}/payments/interest-1/").text)
    assert "0.563889 → 0.571667" in page and "7,777.78" not in page

    enter(market, "tiie_28", {TUESDAY: "7.00"})
    office.work()
    assert "Difference: $0.00" in last_letter(market.desk, "value_corrected")


def test_a_reopened_note_pays_each_holder_once_for_the_titles_of_both_issues(office, market):
    note = issue(office)
    day, settles = date(2027, 4, 20), date(2027, 4, 21)
    office.go(date(2027, 4, 19))
    dates = {"opens_at": at(day, 12), "closes_at": at(day, 14), "issue_date": settles, "settlement_date": settles}
    award(market, (market.beta, draft(100 * M, "7.25")), reopens=note.security.symbol, days=70, **dates)
    for day in (settles, MAY_5, JUNE_2, JUNE_30):
        office.go(day)
    # 1,333,333 × 7.25 × 28 / 360 = 751,851.6639
    assert got(office, market.beta, "interest", "redemption") == [*["751851.66"] * 3, "133333300.00"]
    assert list(Placement.objects.values_list("state", flat=True)) == ["matured"] * 2
    assert [one["titles"] for one in market.api(market.alfa).read(f"notes/{note.pk}/")["issues"]] == [M, M]
    assert list(note.period_notices.filter(number=1).order_by("id").values_list("titles", flat=True)) == [M, 2 * M]
    check_ledger()
