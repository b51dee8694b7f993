from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.awards.rules.orders import spell_steps
from apps.bids.models import Hold
from apps.books.models import Kind, Revision
from apps.books.queries.orders import describe_revision
from apps.books.queries.standings import Standing
from apps.books.rules.guidance import MOST_TRANCHES
from apps.books.rules.steps import MOST_STEPS
from apps.convocatorias.models import State
from apps.core.money import face_of, scaled
from apps.core.rest.fields import Figure, Id, Input, Moment, row_of
from apps.participants.models import Organisation


class Face(Figure):
    """Titles, given out as their face value."""

    def to_representation(self, value: Any) -> str:
        return f"{face_of(value):f}"


class Rate(Figure):
    """Basis points, given out as a percentage."""

    def to_representation(self, value: Any) -> str:
        return f"{scaled(value, 2):f}"


class BookStep(Input):
    amount = Figure()
    rate = Figure(
        allow_null=True, default=None, help_text="The least that it accepts. With none, whatever rate is set."
    )


@extend_schema_field(BookStep(many=True))
class Steps(s.Field):
    def to_representation(self, value: Any) -> Any:
        return spell_steps(value)


class BookTalk(Input):
    tranche = Id(help_text="At the launch, the id of a draft. The tranche keeps it.")
    low = Figure(required=False, help_text="The guidance, or the lower end of its range.")
    high = Figure(required=False)
    size = Figure(required=False)


class BookLaunch(Input):
    tranches = s.ListField(child=BookTalk(), min_length=1, max_length=MOST_TRANCHES)
    maximum = Figure(help_text="In pesos, for all the tranches together.")
    leads = s.ListField(child=Id(), default=list, max_length=20, help_text="Besides the programme's coordinator.")
    investors = s.ListField(child=Id(), default=list, max_length=5000, help_text="Besides the syndicate.")
    opens_at = Moment(allow_null=True, default=None)
    closes_at = Moment()
    notice_days = s.IntegerField(default=0, help_text="Business days from the launch to the close, at the least.")


class BookRevising(Input):
    tranches = s.ListField(child=BookTalk(), default=list, max_length=MOST_TRANCHES)
    closes_at = Moment(allow_null=True, default=None)
    note = s.CharField(max_length=300, allow_blank=True, default="")
    replaces = Id(help_text="The number of the latest version.")


class BookRevision(s.Serializer):
    number = s.IntegerField()
    at = Moment()
    closes_at = Moment()
    note = s.CharField()
    tranches = s.SerializerMethodField()

    @extend_schema_field(BookTalk(many=True))
    def get_tranches(self, revision: Revision) -> Any:
        return describe_revision(revision)["tranches"]


class BookTranche(s.Serializer):
    id = s.IntegerField(source="issue.id", help_text="Once it is issued, `auctions/ID/awards/` takes this id.")
    ticker = s.CharField(source="issue.ticker")
    currency = s.CharField(source="issue.currency")
    reference = s.CharField(source="issue.reference", help_text="With one, rates are spreads over it.")
    days = s.IntegerField(source="issue.days")
    issue_date = s.DateField(source="issue.issue_date")
    settlement_date = s.DateField(source="issue.settlement_date")
    maximum = Figure(source="issue.maximum")
    guidance = s.IntegerField(source="revision", help_text="The number of the latest version.")
    size = Figure(source="guidance.size")
    low = Figure(source="guidance.low")
    high = Figure(source="guidance.high")
    ordered = Figure(help_text="By the caller's firm, if it is an investor.")
    award = Figure(allow_null=True)
    issued = Figure(source="issue.issued")
    rate = Figure(allow_null=True)


class Deal(s.Serializer):
    id = s.IntegerField()
    name = s.CharField()
    issuer = s.IntegerField(source="issuer_id")
    leads = s.SerializerMethodField()
    state = s.SerializerMethodField()
    maximum = Figure()
    notice_days = s.IntegerField()
    opens_at = Moment()
    closes_at = Moment()
    terms_hash = s.CharField()
    tranches = s.SerializerMethodField()

    def get_leads(self, book: Any) -> list[int]:
        return [lead.id for lead in book.leads.all()]

    @extend_schema_field(s.ChoiceField(State.choices))
    def get_state(self, book: Any) -> str:
        return str(book.phase(self.context["now"]).value)

    @extend_schema_field(BookTranche(many=True))
    def get_tranches(self, book: Any) -> Any:
        return BookTranche([offer for offer in self.context["offers"] if offer.book.id == book.id], many=True).data


class BookInvestor(s.Serializer):
    id = s.IntegerField()
    name = s.CharField()
    rfc = s.CharField()
    kind = s.ChoiceField(Kind.choices)
    is_keyed = s.BooleanField()
    firm = s.IntegerField(source="firm_id", help_text="Who pays: the investor, or the lead that keyed its order.")
    line_accepted = s.BooleanField()


class BookInvitation(Input):
    firm = row_of(Organisation)


class BookInvestorChange(Input):
    kind = s.ChoiceField(Kind.choices)
    rfc = s.CharField(max_length=30, allow_blank=True)
    line_accepted = s.BooleanField(default=False)


class BookOutsider(Input):
    name = s.CharField(max_length=120)
    rfc = s.CharField(max_length=30)
    kind = s.ChoiceField(Kind.choices)


class BookOrdering(Input):
    steps = s.ListField(child=BookStep(), max_length=MOST_STEPS)
    tranche = Id(required=False, help_text="By default the book's first.")
    investor = BookOutsider(required=False, help_text="Only from a lead, for an investor that has no user.")


class BookWithdrawal(Input):
    replaces = Id(allow_null=True, default=None, help_text="With it, only if that is still the order's `version`.")


class BookAmendment(BookWithdrawal):
    steps = s.ListField(child=BookStep(), max_length=MOST_STEPS)


class BookOrder(s.Serializer):
    id = s.IntegerField()
    tranche = s.IntegerField(source="tranche_id")
    ticker = s.CharField(source="tranche.issue.ticker")
    investor = s.IntegerField(source="investor_id")
    investor_name = s.CharField(source="investor.name")
    version = s.IntegerField()
    folio = s.IntegerField()
    received_at = Moment()
    steps = Steps(help_text="Empty once it is withdrawn.")


class BookOrderVersion(s.Serializer):
    version = s.IntegerField(source="number")
    folio = s.IntegerField()
    received_at = Moment()
    steps = Steps()


class BookOrderTaken(BookOrderVersion):
    id = s.IntegerField(source="order_id")
    tranche = s.IntegerField(source="order.tranche_id")
    receipt = s.SerializerMethodField()

    def get_receipt(self, _version: Any) -> dict[str, Any]:
        return dict(self.context["receipt"])


class BookHeldOrder(s.Serializer):
    release = s.IntegerField(source="id")
    status = s.ChoiceField(Hold.choices, source="state")
    tranche = s.IntegerField(source="tranche_id")
    amends = s.IntegerField(source="order_id", allow_null=True)
    steps = Steps()
    entered_by = s.CharField(source="by.username")
    held_at = Moment()


class BookLevel(s.Serializer):
    rate = Rate(source="rate_bp", allow_null=True)
    amount = Face(source="titles", help_text="All the demand at this rate or better.")
    investors = s.IntegerField()


class BookClassDemand(s.Serializer):
    kind = s.ChoiceField(Kind.choices)
    investors = s.IntegerField()
    amount = Figure()


class BookMover(s.Serializer):
    investor = s.IntegerField(source="entry.investor")
    name = s.CharField(source="entry.name")
    before = Face()
    now = Face()


class BookTwins(s.Serializer):
    rfc = s.CharField()
    investors = s.SerializerMethodField()
    set_aside = s.ListField(child=s.IntegerField())
    is_settled = s.BooleanField()

    def get_investors(self, twins: Any) -> list[int]:
        return [entry.investor for entry in twins.entries]


class BookCost(s.Serializer):
    total = Figure()
    net_proceeds = Figure()
    all_in = Figure(allow_null=True)
    all_in_spread = Figure(allow_null=True)


class BookTrancheDemand(s.Serializer):
    tranche = s.IntegerField(source="tranche.pk")
    is_issued = s.BooleanField(help_text="Whether the issuer has set its rate and an amount.")
    rate = Figure(help_text="The issuer's, and until then the top of the guidance.")
    amount = Figure(help_text="The issuer's, and until then the size.")
    demand = Figure()
    cover = Figure()
    levels = BookLevel(many=True)
    classes = BookClassDemand(many=True)
    movers = BookMover(many=True)
    duplicates = BookTwins(many=True, source="twins")
    cost = s.SerializerMethodField(help_text="Of `amount` at `rate`, for the issuer and the programme's coordinator.")

    @extend_schema_field(BookCost(allow_null=True))
    def get_cost(self, standing: Standing) -> Any:
        statement = standing.state_costs(self.context["user"])
        return statement and BookCost(statement).data


class BookDemand(s.Serializer):
    version = s.CharField(help_text="Names the rates and the allotments, for `approve/`.")
    tranches = BookTrancheDemand(many=True)


class BookRuling(Input):
    tranche = Id()
    investor = Id(help_text="The one that counts.")


class BookChoice(Input):
    tranche = Id()
    amount = Figure(help_text="With 0 it is not issued.")
    rate = Figure(allow_null=True, default=None)
    reference_rate = Figure(allow_null=True, default=None, help_text="Only for a spread that lacks a recent one.")


class BookPricing(Input):
    tranches = s.ListField(child=BookChoice(), max_length=MOST_TRANCHES)


class _Fixed(Input):
    amount = Figure(allow_null=True, default=None, help_text="With none it stays pro rata.")
    reason = s.CharField(max_length=300, allow_blank=True, default="")


class BookFixedInvestor(_Fixed):
    investor = Id()


class BookFixedClass(_Fixed):
    kind = s.ChoiceField(Kind.choices)


class BookAllotting(Input):
    investors = s.ListField(child=BookFixedInvestor(), default=list)
    classes = s.ListField(child=BookFixedClass(), default=list)
    reason = s.CharField(max_length=300, allow_blank=True, default="", help_text="For whoever has no other.")
    version = s.CharField(
        max_length=64, allow_blank=True, default="", help_text="Of these allotments, as you read them."
    )


class BookShare(s.Serializer):
    investor = s.IntegerField(source="claim.investor")
    name = s.CharField(source="claim.name")
    kind = s.CharField(source="claim.kind")
    demand = Face(source="claim.titles")
    pro_rata = Face()
    amount = Face(source="titles")
    reason = s.CharField()


class BookAllotments(s.Serializer):
    version = s.CharField()
    allotments = BookShare(many=True, source="shares")


class BookApproval(Input):
    version = s.CharField(max_length=64, help_text="From `demand/`.")
