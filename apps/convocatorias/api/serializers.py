from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.convocatorias import models
from apps.convocatorias.queries import programmes
from apps.convocatorias.rules.terms import CONVENTIONS, LONGEST_CLAUSE
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Day, Figure, Id, Input, Moment, row_of
from apps.notes.rules import ratings
from apps.notes.rules import terms as notes
from apps.participants.models import Organisation
from apps.rates.api.fields import ReferenceCode


def _text(longest: int = 200) -> s.CharField:
    return s.CharField(max_length=longest, allow_blank=True, default="")


class Room(s.Serializer):
    outstanding = Figure()
    overdue = Figure(help_text="The part of `outstanding` that fell due and was not paid.")
    reserved = Figure()
    left = Figure()


class ProgrammeRoom(Room):
    short_term = Room(allow_null=True, help_text="Under a dual programme's limit for short-term notes.")


class Programme(Editable):
    id = s.IntegerField(read_only=True)
    issuer = row_of(Organisation)
    coordinator = row_of(Organisation)
    oficio = s.CharField(max_length=60)
    oficio_date = Day()
    valid_until = Day()
    authorised = Figure(help_text="Pesos.")
    tenor = s.ChoiceField(models.Tenor.choices, default="short")
    short_term_limit = Figure(allow_null=True, default=None, help_text="For a dual programme, and only for one.")
    rnv_number = _text(60)
    syndicate = s.SerializerMethodField()
    room = s.SerializerMethodField()

    def get_syndicate(self, programme: models.Programme) -> list[int]:
        return list(programme.syndicate.values_list("id", flat=True))

    @extend_schema_field(ProgrammeRoom)
    def get_room(self, programme: models.Programme) -> Any:
        return ProgrammeRoom(programmes.room(programme, on=self.context["today"])).data


class Syndicate(Editable):
    members = s.ListField(child=row_of(Organisation), max_length=500)


class Repayment(Input):
    period = s.IntegerField()
    percent = Figure(help_text="Of the original face.")

    def validate(self, attrs: dict[str, Any]) -> Any:
        return notes.Repayment(**attrs)


class CallPremium(Input):
    since = Day()
    percent = Figure(help_text="Over par.")

    def validate(self, attrs: dict[str, Any]) -> Any:
        return notes.Premium(**attrs)


class Rating(Input):
    agency = s.ChoiceField(list(ratings.AGENCIES))
    term = s.ChoiceField(ratings.TERMS, help_text="Which of the agency's two national scales.")
    grade = s.CharField(max_length=20, help_text="As `rating-scales/` spells it.")
    agency_name = s.CharField(max_length=ratings.LONGEST_NAME, allow_blank=True, default="", help_text="For `other`.")

    def validate(self, attrs: dict[str, Any]) -> Any:
        return ratings.Rating(**attrs)


class ScaleGrade(s.Serializer):
    agency = s.CharField()
    term = s.CharField()
    grade = s.CharField()
    band = s.IntegerField(help_text="From 1, the best, to 5.")


class _Terms(Input):
    programme = Id(source="programme_id")
    target = Figure(help_text="In `amount_unit`, as are the maximum and the bids.")
    maximum = Figure()
    opens_at = Moment()
    closes_at = Moment()
    issue_date = Day()
    settlement_date = Day()
    days = s.IntegerField(min_value=1, max_value=notes.LONGEST_TERM)
    mode = s.ChoiceField(models.Mode.choices, default="single")
    basis = s.ChoiceField(models.Basis.choices, default="yield")
    tie = s.ChoiceField(models.Tie.choices, default="prorata")
    cap_percent = s.IntegerField(
        allow_null=True, default=None, help_text="Of the chosen amount, that one firm may win."
    )
    noncompetitive_percent = s.IntegerField(
        allow_null=True, default=None, help_text="Of the chosen amount, for bids whose rate is `NC`."
    )
    reference = ReferenceCode(allow_blank=True, default="")
    indicative_rate = Figure(allow_null=True, default=None)
    coupon_days = s.IntegerField(allow_null=True, default=None)
    price_decimals = s.IntegerField(default=4)
    discloses_book = s.BooleanField(default=False)
    is_rehearsal = s.BooleanField(default=False)
    security_type = s.CharField(max_length=10, default="", help_text="Left out, it is 93, or 91 for a long-term note.")
    guarantor = _text()
    grades = s.ListField(child=Rating(), max_length=len(ratings.AGENCIES), default=list)
    ratings = s.CharField(max_length=200, allow_blank=True, default="", help_text="Text. Any `grades` replace it.")
    isin = _text(20)
    common_representative = _text()
    representative = Id(source="representative_id", allow_null=True, default=None, help_text="An organisation.")
    underwriters = _text(400)
    use_of_proceeds = _text(LONGEST_CLAUSE)
    place_of_payment = _text(LONGEST_CLAUSE)
    guarantee = _text(LONGEST_CLAUSE)
    acceleration_events = _text(LONGEST_CLAUSE)
    wanted_ticker = s.CharField(max_length=20, allow_blank=True, default="", help_text="Blank takes the next one.")
    wanted_issue_number = s.IntegerField(allow_null=True, default=None, help_text="Null takes the next one.")
    currency = s.ChoiceField(models.Unit.choices, default="MXN", help_text="Of the note's face and price.")
    amount_unit = s.ChoiceField(models.Unit.choices, default="MXN", help_text="`UDI` only for a note in UDIs.")

    def validate_grades(self, rows: list[Any]) -> Any:
        return tuple(rows)


def _convention(name: str) -> s.ChoiceField:
    return s.ChoiceField(notes.CHOICES[name], allow_null=True, default=None)


class _Conventions(Input):
    """In a draft, null takes the market's usual one."""

    fixing = _convention("fixing")
    lookback = s.IntegerField(allow_null=True, default=None)
    compounding = _convention("compounding")
    rate_decimals = s.IntegerField(allow_null=True, default=None)
    accrual = _convention("accrual")
    quoting = _convention("quoting")
    amortisation = s.ListField(child=Repayment(), max_length=notes.MOST_PERIODS, allow_null=True, default=None)
    call_premiums = s.ListField(child=CallPremium(), max_length=notes.MOST_PERIODS, allow_null=True, default=None)
    call_notice_days = s.IntegerField(allow_null=True, default=None)
    default_margin = Figure(allow_null=True, default=None)

    def validate_amortisation(self, rows: list[notes.Repayment] | None) -> Any:
        return None if rows is None else tuple(sorted(rows))

    def validate_call_premiums(self, rows: list[notes.Premium] | None) -> Any:
        return None if rows is None else tuple(rows)


class Draft(_Terms, _Conventions, Editable):
    days = s.IntegerField(
        min_value=1, max_value=notes.LONGEST_TERM, allow_null=True, default=None, help_text="Null only to reopen."
    )
    reopens = s.CharField(
        max_length=20, allow_blank=True, default="", help_text="The ticker of a note to sell more titles of."
    )
    pricing = s.ChoiceField(models.Pricing.choices, allow_null=True, default=None, help_text="Null follows the note.")
    maximum = Figure(allow_null=True, default=None, help_text="Null follows the target.")
    settlement_date = Day(allow_null=True, default=None, help_text="Null follows the issue date.")
    investors = s.ListField(child=row_of(Organisation), max_length=500, default=list)


class _WithNote:
    """Reads an auction's conventions from its note's terms, and all else from the auction."""

    def __init__(self, auction: models.Auction) -> None:
        self._auction = auction
        self._note = auction.note_terms

    def __getattr__(self, name: str) -> Any:
        return getattr(self._note if name in CONVENTIONS else self._auction, name)


class Auction(_Terms, _Conventions):
    id = s.IntegerField()
    reopens = s.SerializerMethodField(help_text="The ticker of the note that it sells more titles of, if it does.")
    pricing = s.ChoiceField(models.Pricing.choices, source="chosen_pricing")
    issue_udi = Figure(allow_null=True, help_text="Turns pesos into titles, once a note in UDIs is published.")
    settlement_udi = Figure(allow_null=True, help_text="Turns its prices into cash.")
    ticker = s.CharField(allow_blank=True)
    rating_band = s.IntegerField(help_text="That of its worst grade, from 1, the best, to 5. It is 6 with no grade.")
    issuer = s.CharField(source="issuer.name")
    coordinator = s.CharField(source="coordinator.name")
    state = s.SerializerMethodField()
    maturity_date = Day()
    decide_by = Moment(source="schedule.lapses_at")
    link = s.IntegerField(source="link_id", allow_null=True)
    shared_maximum = Figure(source="link.maximum", allow_null=True)
    suspensions = s.IntegerField(source="round")
    published_at = Moment(allow_null=True)
    terms_hash = s.CharField(allow_blank=True)
    derived = s.ListField(
        source="derived_terms",
        child=s.CharField(),
        help_text="The terms that a draft leaves blank. Send null to keep them so.",
    )
    server_time = s.SerializerMethodField()

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return super().to_representation(_WithNote(instance))

    def get_reopens(self, auction: models.Auction) -> str:
        return auction.reopens.security.symbol if auction.reopens else ""

    @extend_schema_field(s.ChoiceField(models.State.choices))
    def get_state(self, auction: models.Auction) -> str:
        return auction.phase(self.context["now"]).value

    @extend_schema_field(s.DateTimeField())
    def get_server_time(self, auction: models.Auction) -> Any:
        return Moment().to_representation(self.context["now"])


class InvitedFirm(s.Serializer):
    id = s.IntegerField()
    name = s.CharField()


class DraftPreview(s.Serializer):
    auction = s.IntegerField(source="draft.id")
    terms = s.DictField(help_text="As they will be published, but for the ticker, the numbers and the time.")
    members = InvitedFirm(many=True)
    investors = InvitedFirm(many=True)


class PublicationPreview(s.Serializer):
    version = s.CharField(help_text="Send it with the publication.")
    drafts = DraftPreview(many=True, help_text="This draft and those linked to it.")
    obstacles = s.ListField(child=s.CharField(), help_text="Why they cannot be published now.")
    warnings = s.ListField(child=s.CharField(), help_text="What deserves a second look, and does not stop them.")


class Publication(Input):
    version = s.CharField(
        max_length=64, default="", help_text="The preview's. If anything in it has changed since, the answer is 409."
    )


class Isin(Input):
    isin = s.CharField(max_length=20)


class Link(Editable):
    auctions = s.ListField(child=Id(), min_length=1, max_length=10, help_text="The other drafts.")
    maximum = Figure(help_text="Pesos.")


class Invitee(s.Serializer):
    organisation = s.IntegerField(source="organisation_id")
    name = s.CharField(source="organisation.name")
    is_investor = s.BooleanField()
    is_active = s.BooleanField()
    reissues = s.IntegerField()
    needs_line = s.SerializerMethodField(help_text="It cannot bid until the coordinator opens or accepts its line.")

    def get_needs_line(self, invitee: models.Invitee) -> bool:
        return invitee in self.context.get("lacking", ())


class Investor(Input):
    investor = row_of(Organisation)


class OperationCode(s.Serializer):
    operation_code = s.CharField()


class Event(s.Serializer):
    id = s.IntegerField()
    kind = s.CharField()
    at = s.DateTimeField()
    note = s.CharField(allow_blank=True)


class Outage(Input):
    id = s.IntegerField(read_only=True)
    reason = s.CharField(max_length=300)
    declared_at = s.DateTimeField(read_only=True)
    resolution = s.CharField(read_only=True)
    resolved_at = s.DateTimeField(read_only=True, allow_null=True)


class Resolution(Input):
    resolution = s.ChoiceField(models.Resolution.choices)


class Override(Input):
    day = Day()
    is_business_day = s.BooleanField()
    reason = s.CharField(max_length=200)


class DeskContact(Editable):
    contact = s.CharField(max_length=200)
