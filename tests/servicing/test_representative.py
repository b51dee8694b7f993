from datetime import date

from apps.core.models import AuditEntry
from apps.participants.models import Organisation
from apps.servicing.models import PeriodNotice, Publication
from tests.custody.office import last_letter
from tests.market import MONDAY, TUESDAY, one_line, pdf_text
from tests.servicing.notes import MAY_5, enter, got, issue, move


def test_a_notice_comes_once_its_values_are_in_and_holders_see_it_once_it_is_published(office, market):
    enter(market, "tiie_28", {MONDAY: "7.00"})
    note = issue(office, "0.25", reference="tiie_28")
    assert not PeriodNotice.objects.exists()
    enter(market, "tiie_28", {TUESDAY: "6.9512"})
    office.work()
    first = PeriodNotice.objects.get()
    # 1,000,000 × 7.2012 × 28 / 360 = 560,093.333
    assert "Amount due: $560,093.33" in last_letter(market.representative, "period_notice_drafted")
    representative, holder = market.browser(market.representative), market.browser(market.beta)
    path = f"/notes/{note.pk}/notices/{first.id}/"
    assert path in representative.get("/", follow=True).text and holder.get(path).status_code == 404

    # Corrected while the representative was reading it.
    enter(market, "tiie_28", {TUESDAY: "7.00"})
    refusal = representative.post(f"{path}publish/", {"key": "a"}, follow=True)
    assert "a later notice replaces this one" in refusal.text and not Publication.objects.exists()
    office.work()
    path = f"/notes/{note.pk}/notices/{PeriodNotice.objects.latest('id').id}"
    for typed_key in "bbc":
        representative.post(f"{path}/publish/", {"key": typed_key})
    assert market.notices(market.beta).count("period_notice") == 1
    assert "period_notice" not in market.notices(market.investor)
    for text in (one_line(holder.get(f"{path}/").text), pdf_text(holder.get(f"{path}.pdf").content)):
        assert all(part in text for part in ("7.2500%", "7.0000", "6 Apr 2027", "$563,888.89", "Rep Ficticia"))
    listed = market.api(market.beta).read(f"notes/{note.pk}/notices/")["results"]
    assert [(one["amount_due"], one["is_replaced"]) for one in listed] == [("563888.89", False)]
    drafts = market.api(market.representative).read(f"notes/{note.pk}/notices/")["results"]
    assert [(one["is_replaced"], one["published_at"] is None) for one in drafts] == [(True, True), (False, False)]


def test_the_list_of_holders_is_that_of_the_end_of_any_day(office, market):
    note = issue(office)
    office.go(date(2027, 4, 12))
    move(office, note, 667, to="=Fondo")
    api, browser = market.api(market.representative), market.browser(market.representative)

    def holders(day):
        return [(one["client"], one["titles"]) for one in api.read(f"notes/{note.pk}/holders/?day={day}")["results"]]

    assert holders("2027-04-06") == []
    assert sorted(holders("2027-04-11")) == [("", 333_333), ("", 666_667)]
    assert sorted(holders("2027-04-12")) == [("", 333_333), ("", 666_000), ("=Fondo", 667)]
    assert ",'=Fondo,667" in browser.get(f"/notes/{note.pk}/holders.csv?day=2027-04-12").text
    page = browser.get(f"/notes/{note.pk}/holders/?day=11/04/2027&sort=-titles").text
    assert "1,000,000" in page and page.index("666,667") < page.index("333,333")
    assert "Choose today or an earlier day" in browser.get(f"/notes/{note.pk}/holders/?day=13/04/2027").text
    assert AuditEntry.objects.filter(action="holders_viewed", actor="representative").count() == 5


def test_a_note_without_a_representative_is_paid_and_the_operator_appoints_or_changes_one(office, market):
    note = issue(office, representative_id=None)
    office.go(MAY_5)
    assert got(office, market.beta, "interest") == ["187962.78"] and not PeriodNotice.objects.exists()
    operator, api = market.api(market.operator), market.api(market.representative)

    def appoint(organisation_id):
        return operator.send("put", f"notes/{note.pk}/representative/", {"representative": organisation_id})

    assert appoint(market.alfa.organisation_id).json()["errors"][0]["code"] == "not_a_representative"
    assert appoint(market.representative.organisation_id).status_code == 200
    assert [one["number"] for one in api.read(f"notes/{note.pk}/notices/")["results"]] == [2]
    assert "representative_appointed" in market.notices(market.beta)

    appoint(Organisation.objects.create(code="REP2", name="Otra Ficticia", roles=["representative"]).id)
    office.go(date(2027, 5, 6))
    assert api.get(f"/api/v1/notes/{note.pk}/holders/").status_code == 404 and api.read("notes/")["results"] == []
