"""An issue's ratings and its ISIN: on a draft, in the signed terms, and recorded later."""

import pytest
from django.db import InternalError, ProgrammingError, transaction

from apps.awards import documents as notices
from apps.convocatorias import documents
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import terms
from apps.convocatorias.services.isins import record_isin
from apps.core.models import AuditEntry
from apps.core.signing import digest
from apps.notes.rules.ratings import AGENCIES, BANDS, UNRATED, Rating
from tests.auction.test_drafts import edit, form_of, linked_pair, new_form
from tests.market import M, draft, pdf_text, refused
from tests.open_form import OpenForm
from tests.races import together

ISIN, ANOTHER_ISIN = "MX93AC000015", "MX93AC000023"
SP = Rating("sp", "short", "mxA-1+")
HR = Rating("hr", "short", "HR2")
BODY = {
    "target": "100000000",
    "opens_at": "2027-04-06T12:00:00-06:00",
    "closes_at": "2027-04-06T14:00:00-06:00",
    "issue_date": "2027-04-07",
    "days": 28,
}


def post(market, **changes):
    return market.api(market.issuer).send("post", "auctions/", BODY | {"programme": market.programme.id} | changes)


def test_every_scale_runs_from_the_best_band_to_the_speculative_one():
    for agency in AGENCIES.values():
        for scale in agency.scales.values():
            bands = list(scale.values())
            assert bands == sorted(bands) and (bands[0], bands[-1]) == (1, 5) and set(bands) < set(BANDS)


def test_the_worst_rating_gives_the_band_and_all_are_in_the_signed_terms(market, django_assert_num_queries):
    published = market.publish(grades=(HR, SP), isin=" mx93 ac00 0015")
    auction = Auction.objects.defer("terms").get()
    with django_assert_num_queries(0):
        assert (auction.rating_band, auction.rating_label, auction.isin) == (3, "mxA-1+ / HR2", ISIN)
    assert published.terms["ratings"] == "mxA-1+ (S&P), HR2 (HR Ratings)"
    assert [one["grade"] for one in published.terms["grades"]] == ["mxA-1+", "HR2"]
    assert published.terms["isin"] == ISIN and digest(published.terms) == published.terms_hash
    text = pdf_text(documents.convocatoria(published).content)
    assert "mxA-1+ (S&P), HR2 (HR Ratings)" in text and ISIN in text


def test_free_text_goes_in_and_out_as_before_and_counts_as_not_rated(market):
    shown = post(market, ratings="AAA según nosotros").json()
    assert (shown["ratings"], shown["grades"], shown["rating_band"]) == ("AAA según nosotros", [], UNRATED)
    assert Auction.objects.get().rating_label == "AAA según nosotros"


def test_a_program_that_knows_only_the_text_keeps_the_grades_unless_it_changes_the_text(market):
    shown = post(market, grades=[{"agency": "fitch", "term": "short", "grade": "F1(mex)"}], ratings="old").json()
    assert (shown["ratings"], shown["rating_band"]) == ("F1(mex) (Fitch)", 2)
    api, path = market.api(market.issuer), f"auctions/{shown['id']}/"
    body = BODY | {"programme": market.programme.id}
    assert api.send("put", path, body | {"ratings": shown["ratings"]}).json()["grades"] == shown["grades"]
    assert api.send("put", path, body | {"grades": shown["grades"]}).json()["ratings"] == shown["ratings"]
    changed = api.send("put", path, body | {"ratings": "Withdrawn"}).json()
    assert (changed["ratings"], changed["grades"], changed["rating_band"]) == ("Withdrawn", [], UNRATED)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"grades": [SP._replace(grade="F1+(mex)")._asdict()]}, "grade_invalid"),
        ({"grades": [SP._replace(term="long")._asdict()]}, "grade_invalid"),
        ({"grades": [SP._asdict(), SP._replace(grade="mxA-2")._asdict()]}, "rating_repeated"),
        ({"grades": [SP._replace(agency_name="Fitch")._asdict()]}, "agency_named"),
        ({"grades": [SP._replace(agency="mine")._asdict()]}, "invalid_choice"),
        ({"isin": "MX93AC000018"}, "isin_invalid"),
        ({"isin": "MX93AC00001٧"}, "isin_invalid"),
    ],
)
def test_what_is_not_a_rating_or_an_isin_is_refused(market, changes, code):
    answer = post(market, **changes)
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (400, code)


def test_the_longest_ratings_fit_and_every_listed_grade_is_taken(market):
    listed = market.api(market.alfa).read("rating-scales/")["results"]
    longest = {row["agency"]: row for row in sorted(listed, key=lambda row: len(row["grade"]))}
    grades = [{name: row[name] for name in ("agency", "term", "grade")} for row in longest.values()]
    grades = [one | {"agency_name": "x" * 60} if one["agency"] == "other" else one for one in grades]
    assert post(market, grades=grades).json()["rating_band"] == max(row["band"] for row in longest.values())


def test_the_form_takes_grades_and_the_next_draft_starts_from_them_without_the_isin(market):
    browser = market.browser(market.issuer)
    typed = {"grade_sp": "short:mxB", "grade_other": "short:A-2", "agency_name": "<b>Otra</b>", "isin": ISIN.lower()}
    assert "ratings" not in browser.get("/auctions/new/").context["form"].fields
    browser.post("/auctions/new/", new_form(market, browser, **typed))
    auction = Auction.objects.get()
    assert (auction.ratings, auction.rating_band, auction.isin) == ("mxB (S&P), A-2 (<b>Otra</b>)", 5, ISIN)
    assert "<b>Otra" not in browser.get(f"/auctions/{auction.id}/terms/").text

    following = form_of(browser, "/auctions/new/")
    assert (following["grade_sp"], following["agency_name"]) == ("short:mxB", "<b>Otra</b>")
    assert not {"isin", "ratings"} & set(following)
    assert "grade_sp" not in form_of(browser, "/auctions/new/?preset=long_fixed")


def test_a_draft_keeps_its_free_text_until_a_grade_is_chosen(market):
    browser, auction = market.browser(market.issuer), market.draft(ratings="mxA-1 de S&P")
    edit(browser, auction, target=90 * M)
    assert auction.ratings == "mxA-1 de S&P"
    edit(browser, auction, grade_sp="short:mxA-1")
    assert (auction.ratings, auction.rating_band) == ("mxA-1 (S&P)", 2)
    edit(browser, auction, grade_sp="")
    assert (auction.ratings, auction.rating_band) == ("", UNRATED)


def test_a_stale_form_does_not_undo_a_colleagues_rating(market):
    auction = market.draft(grades=(SP,))
    stale = OpenForm(market.browser(market.issuer), f"/auctions/{auction.id}/edit/")
    edit(market.browser(market.coordinator), auction, grade_sp="short:mxA-2")
    assert "is now mxA-2 · Short term" in stale.send(guarantor="Matriz").text
    assert stale.send().status_code == 302
    auction.refresh_from_db()
    assert (auction.rating_label, auction.guarantor) == ("mxA-2", "Matriz")


def test_a_rating_on_the_other_terms_scale_draws_a_warning(market):
    assert not terms.list_warnings([market.draft(grades=(SP,))])
    [warning] = terms.list_warnings([market.draft(grades=(SP,), days=728)])
    assert warning.code == "rating_of_other_term"


def test_an_isin_is_recorded_once_after_the_decision_and_the_signed_terms_stay(market):
    auction = market.open()
    market.bid(market.alfa, auction, draft(100 * M))
    market.decide(market.close(auction))
    signed, browser, path = auction.terms, market.browser(market.coordinator), f"/auctions/{auction.id}/isin/"
    assert path in browser.get(f"/auctions/{auction.id}/terms/").text
    assert "not an ISIN" in browser.post(path, {"isin": "MX93AC000018"}).text
    assert ISIN in browser.post(path, {"isin": ISIN.lower()}).text and not Auction.objects.get().isin
    for _click in range(2):
        assert browser.post(path, {"isin": ISIN, "step": "confirm"}).status_code == 302

    auction.refresh_from_db()
    assert (auction.isin, auction.terms, digest(signed)) == (ISIN, signed, auction.terms_hash)
    assert AuditEntry.objects.filter(action="isin_recorded").count() == 1
    assert ISIN in market.browser(market.alfa).get(f"/auctions/{auction.id}/terms/").text
    assert ISIN in pdf_text(notices.placement_notice(auction).content)
    assert ISIN not in pdf_text(documents.convocatoria(auction).content)
    again = market.api(market.issuer).send("put", f"auctions/{auction.id}/isin/", {"isin": ANOTHER_ISIN})
    assert (again.status_code, again.json()["errors"][0]["code"]) == (409, "isin_recorded")


def test_the_database_lets_nothing_else_change_with_an_isin(market):
    blank, given = market.publish(), market.publish(isin=ISIN)
    for auction, changes in [
        (given, {"isin": ANOTHER_ISIN}),
        (given, {"isin": ""}),
        (blank, {"isin": ANOTHER_ISIN, "guarantor": "Nadie"}),
        (blank, {"rating_band": 1}),
        (blank, {"grades": [SP._asdict()]}),
    ]:
        with pytest.raises((InternalError, ProgrammingError), match="cannot change"), transaction.atomic():
            Auction.objects.filter(id=auction.id).update(**changes)


def test_two_notes_cannot_share_an_isin_unless_the_first_issued_nothing(market):
    waiting, blank = market.draft(isin=ISIN), market.publish()
    first = market.publish(isin=ISIN)
    with refused("isin_taken"):
        market.draft(isin=ISIN)
    with refused("isin_taken"):
        market.publish(waiting)
    with refused("isin_taken"):
        record_isin(by=market.issuer, auction=blank, isin=ISIN)
    market.outage(first, "cancel")
    assert market.publish(waiting).isin == ISIN

    pair = linked_pair(market)
    Auction.objects.filter(id__in=[one.id for one in pair]).update(isin=ANOTHER_ISIN)
    with refused("isin_shared"):
        market.publish(pair[0])


def test_a_rehearsal_takes_no_isin_later(market):
    with refused("nothing_issued"):
        record_isin(by=market.issuer, auction=market.publish(is_rehearsal=True), isin=ISIN)


@pytest.mark.django_db(transaction=True)
def test_of_two_isins_recorded_at_once_one_stands(market):
    auction = market.publish()
    outcomes = together(
        lambda: record_isin(by=market.issuer, auction=auction, isin=ISIN),
        lambda: record_isin(by=market.coordinator, auction=auction, isin=ANOTHER_ISIN),
    )
    assert sorted(outcomes) == ["done", "isin_recorded"]
    assert Auction.objects.get().isin == (ISIN, ANOTHER_ISIN)[outcomes.index("done")]
