"""A small market on a known Monday, driven through the real services."""

import io
import uuid
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.cache import cache
from django.db.models import F
from django.test import Client
from pypdf import PdfReader, PdfWriter

from apps.awards.queries import books
from apps.awards.queries.books import Choice
from apps.awards.services import decision, review
from apps.bids.queries import seats
from apps.bids.rules.entry import Draft
from apps.bids.services import intake
from apps.convocatorias.rules.terms import Terms
from apps.convocatorias.services import drafts, outages, programmes, publication, window
from apps.core import sandbox, uptime
from apps.core.calendar import at
from apps.core.models import Uptime
from apps.core.refusals import Refusal
from apps.participants.models import Organisation, User
from apps.participants.services import credit, tokens
from apps.participants.sessions import BACKEND

MONDAY, TUESDAY, WEDNESDAY, THURSDAY = (date(2027, 4, day) for day in (5, 6, 7, 8))
M = 1_000_000
FIRMS = {
    "PLAT": {"operator": "operator", "desk": "desk", "desk2": "desk", "auditor": "auditor"},
    "ACME": {"issuer": "issuer"},
    "RIVAL": {"other_issuer": "issuer"},
    "LEAD": {"coordinator": "coordinator", "lead_bidder": "member"},
    "LEAD2": {"other_coordinator": "coordinator"},
    "ALFA": {"alfa": "member", "trader": "trader"},
    "BETA": {"beta": "member"},
    "OUT": {"outsider": "member", "other_trader": "trader"},
    "CASA": {"back_office": "back_office", "adviser": "adviser", "compliance": "compliance", "client": "client"},
    "FUND": {"investor": "investor"},
    "REP": {"representative": "representative"},
}


def key():
    return uuid.uuid4().hex


def draft(amount=None, rate="7.00", percent=None, client=""):
    return Draft(
        amount and Decimal(amount), percent and Decimal(percent), None if rate == "NC" else Decimal(rate), client
    )


def hire(colleague, username, *permissions, **more):
    """Returns a new user of the colleague's firm and role."""
    terms = {
        "name": username,
        "email": f"{username}@test.example",
        "role": colleague.role,
        "must_change_password": False,
    }
    return colleague.organisation.users.create(username=username, permissions=list(permissions), **terms, **more)


@contextmanager
def refused(code):
    with pytest.raises(Refusal) as caught:
        yield caught
    assert caught.value.code == code


def be_up(since, until):
    """The web's pulses through that time, and then a gap."""
    for moment in (since, until):
        sandbox.travel_to(moment)
        uptime.take_pulse()
    Uptime.objects.update(last_pulse=F("last_pulse") - timedelta(seconds=11))


def blank_pdf(width=612):
    writer, content = PdfWriter(), io.BytesIO()
    writer.add_blank_page(width, 792)
    writer.write(content)
    return content.getvalue()


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())


class Api(Client):
    def send(self, method, path, body=None, key=None):
        headers = {"Idempotency-Key": uuid.uuid4().hex if key is None else key}
        call = getattr(self, method)
        return call(f"/api/v1/{path}", body or {}, content_type="application/json", headers=headers)

    def read(self, path):
        answer = self.get(f"/api/v1/{path}")
        assert answer.status_code == 200, answer.content
        return answer.json()


class Market:
    def __init__(self):
        # It counts visitors' requests, and would carry them from test to test.
        cache.clear()
        sandbox.create()
        sandbox.travel_to(at(MONDAY, 9))
        firms = Organisation.objects.bulk_create(
            Organisation(code=code, name=f"{code.title()} Ficticia", roles=[*{*people.values()} - {"client"}])
            for code, people in FIRMS.items()
        )
        self.users = {
            name: User(
                organisation=firm,
                username=name,
                name=name,
                email=f"{name}@test.example",
                role=role,
                must_change_password=False,
            )
            for firm in firms
            for name, role in FIRMS[firm.code].items()
        }
        User.objects.bulk_create(self.users.values())
        self.__dict__.update(self.users)
        self.programme = programmes.save_programme(
            by=self.issuer,
            issuer=self.issuer.organisation,
            coordinator=self.coordinator.organisation,
            oficio="153/1",
            oficio_date=date(2026, 1, 5),
            valid_until=date(2030, 1, 4),
            authorised=Decimal(1000 * M),
            tenor="dual",
            short_term_limit=Decimal(1000 * M),
        )
        self.syndicate(self.alfa, self.beta, self.lead_bidder)

    def syndicate(self, *members):
        programmes.set_syndicate(by=self.issuer, programme=self.programme, members=[m.organisation for m in members])

    def line(self, user, limit):
        grantor = self.coordinator.organisation
        credit.set_line(by=self.operator, organisation=user.organisation, grantor=grantor, limit=Decimal(limit))

    def draft(self, **changes):
        """Auctioned on Tuesday and issued on Wednesday."""
        terms = {
            "target": Decimal(100 * M),
            "maximum": Decimal(150 * M),
            "opens_at": at(TUESDAY, 12),
            "closes_at": at(TUESDAY, 14),
            "issue_date": WEDNESDAY,
            "settlement_date": WEDNESDAY,
            "days": 28,
        }
        investors = [self.investor.organisation]
        return drafts.save_draft(
            by=self.issuer, programme=self.programme, terms=Terms(**terms | changes), investors=investors
        )

    def publish(self, auction=None, **changes):
        auction = auction or self.draft(**changes)
        publication.publish(by=self.issuer, auction=auction, key=key())
        auction.refresh_from_db()
        return auction

    def open(self, auction=None, **changes):
        auction = auction or self.publish(**changes)
        return self._at(auction, auction.opens_at)

    def close(self, auction):
        return self._at(auction, auction.closes_at)

    def _at(self, auction, moment):
        sandbox.travel_to(moment)
        window.sweep()
        auction.refresh_from_db()
        return auction

    def code(self, user, auction):
        return seats.own_seat(user, auction.id).code

    def bid(self, user, auction, *drafts, key=None):
        seat = seats.own_seat(user, auction.id)
        return intake.submit(by=user, seat=seat, code=seat.code, drafts=drafts, key=key or uuid.uuid4().hex).receipt

    def strike(self, auction, folio, reason="Sin firma"):
        review.strike_out(by=self.coordinator, auction=auction, folio=folio, reason=reason, key=key())

    def version(self, auction):
        return books.version(books.standings(self.issuer, auction))

    def decide(self, auction, amount=100 * M, cutoff=None, version=None):
        choices = {auction.id: Choice(amount and Decimal(amount), cutoff and Decimal(cutoff))}
        decision.decide(
            by=self.issuer, auction=auction, choices=choices, version=version or self.version(auction), key=key()
        )
        auction.refresh_from_db()
        return auction.result

    def outage(self, auction, resolution=None):
        outages.declare(by=self.coordinator, auction=auction, reason="Enlace caído", key=key())
        if resolution:
            outages.resolve(by=self.issuer, auction=auction, resolution=resolution, key=key())
        auction.refresh_from_db()

    def api(self, user):
        token = tokens.create_token(by=user, name="test")[1]
        return Api(headers={"Authorization": f"Bearer {token}", "Accept-Language": "en"})

    def browser(self, user=None, language="en"):
        client = Client()
        client.cookies["django_language"] = language
        if user:
            client.force_login(user, BACKEND)
        return client

    def notices(self, user):
        return list(user.notices.order_by("id").values_list("kind", flat=True))


def one_line(text):
    """Returns a page's text with each run of white space as the one space that a browser shows."""
    return " ".join(text.split())


def records_of(table):
    """Returns what the columns of a table's page read."""
    return list(table.describe_rows(table.page))
