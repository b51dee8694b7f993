import re
from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.convocatorias.models import Auction, Basis, Mode, Pricing, Programme, Resolution, Tenor, Tie, Unit
from apps.convocatorias.paper_forms import PapersForm
from apps.convocatorias.rules.isins import read_isin
from apps.convocatorias.rules.terms import CLAUSES, CONVENTIONS, Terms
from apps.core.calendar import MEXICO_CITY
from apps.core.edits import EditForm
from apps.core.figures import day, whole_in
from apps.core.forms import AmountField, DayField, HourField, KeyedForm, RateField
from apps.core.refusals import Refusal
from apps.custody.models import Cebur
from apps.notes import wording
from apps.notes.forms import ConventionsForm, make_reference_field
from apps.notes.rating_forms import RATING_FIELDS, RatingsForm, fill_ratings
from apps.notes.rules.terms import LONGEST_TERM
from apps.participants.models import Role
from apps.participants.queries.directory import with_role


def _text(label: Any, longest: int = 200) -> forms.CharField:
    return forms.CharField(label=label, max_length=longest, required=False)


class ProgrammeForm(EditForm):
    issuer = forms.ModelChoiceField(with_role(Role.ISSUER), label=_("Issuer"), empty_label=None)
    coordinator = forms.ModelChoiceField(with_role(Role.COORDINATOR), label=_("Coordinator"), empty_label=None)
    oficio = forms.CharField(label=_("Oficio"), max_length=60, help_text=_("The number of the CNBV's authorisation."))
    oficio_date = DayField(label=_("Date of the Oficio"))
    valid_until = DayField(label=_("Valid until"))
    authorised = AmountField(label=_("Authorised amount"), help_text=_("In pesos. It revolves: repayment frees room."))
    tenor = forms.TypedChoiceField(
        label=_("Term of its notes"), choices=Tenor.choices, required=False, empty_value=Tenor.SHORT
    )
    short_term_limit = AmountField(
        label=_("Limit for short-term notes"), required=False, help_text=_("Only for a dual programme. In pesos.")
    )
    rnv_number = _text(_("RNV number"), 60)


class SyndicateForm(EditForm):
    members = forms.ModelMultipleChoiceField(
        with_role(Role.MEMBER), label=_("Syndicate members"), required=False, widget=forms.CheckboxSelectMultiple
    )


def _unit(label: Any, help_text: Any = "") -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label, choices=Unit.choices, required=False, empty_value=Unit.MXN.value, help_text=help_text
    )


class _NoteField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Cebur) -> str:
        return f"{obj.security} · {wording.name_rate(obj.terms)} · {day(obj.maturity_date)}"


class _IsinField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(label="ISIN", max_length=20, **options)

    def to_python(self, value: Any) -> str:
        typed = super().to_python(value)
        try:
            return read_isin(typed) if typed else ""
        except Refusal as refusal:
            raise forms.ValidationError(refusal.detail(gettext)) from None


def read_ratings_of(auction: Auction) -> dict[str, Any]:
    """Returns the initial values that show its grades, or else its free text."""
    return fill_ratings(auction.graded_ratings) if auction.grades else {"ratings": auction.ratings}


class _OfferForm(RatingsForm, PapersForm, EditForm):
    """What a first issue and a reopening both give. `groups` shows whichever of these fields a form has."""

    layout = (
        (
            _("The offer"),
            "programme reopens target maximum amount_unit indicative_rate mode tie cap_percent noncompetitive_percent",
        ),
        (_("The note"), "currency reference basis days coupon_days pricing"),
        (_("Dates"), "auction_date opens_at closes_at issue_date settlement_date"),
        (
            _("The security"),
            "security_type isin price_decimals guarantor representative common_representative underwriters",
        ),
        (_("Numbering"), "wanted_ticker wanted_issue_number"),
        (_("What the papers say"), " ".join(CLAUSES)),
        (_("Ratings"), " ".join((*RATING_FIELDS, "ratings"))),
        (_("Participants"), "investors discloses_book is_rehearsal"),
    )

    programme = forms.ModelChoiceField(Programme.objects.none(), label=_("Programme"), empty_label=None)
    target = AmountField(label=_("Target amount"))
    maximum = AmountField(label=_("Maximum amount"), required=False, help_text=_("Empty means the target."))
    amount_unit = _unit(_("Sized and bid in"), _("UDIs only for a note in UDIs."))
    indicative_rate = RateField(
        label=_("Indicative level (%)"), required=False, help_text=_("Bids over 50 bp away draw a warning.")
    )
    mode = forms.ChoiceField(label=_("Allocation"), choices=Mode.choices)
    tie = forms.ChoiceField(label=_("Ties at the cut-off"), choices=Tie.choices)
    cap_percent = forms.IntegerField(
        label=_("Cap for one participant (%)"), required=False, help_text=_("Of the chosen amount. Empty means no cap.")
    )
    noncompetitive_percent = forms.IntegerField(
        label=_("Part for non-competitive bids (%)"),
        required=False,
        help_text=_("They give no rate, and are served first. Empty means that none are taken."),
    )

    auction_date = DayField(label=_("Auction date"))
    opens_at = HourField(label=_("Opens"), initial=time(12), help_text=_("Mexico City time."))
    closes_at = HourField(label=_("Closes"), initial=time(14))
    issue_date = DayField(label=_("Issue date"))
    settlement_date = DayField(label=_("Settlement date"), required=False, help_text=_("Empty means the issue date."))

    price_decimals = forms.IntegerField(label=_("Price decimals"), initial=4, min_value=0, max_value=8)
    ratings = forms.CharField(
        label=_("Ratings, as free text"),
        max_length=200,
        required=False,
        help_text=_("Choose a grade to replace it. With only this text, the issue counts as not rated."),
    )
    guarantor = _text(_("Guarantor"))
    underwriters = _text(_("Underwriters"), 400)

    investors = forms.ModelMultipleChoiceField(
        with_role(Role.INVESTOR),
        label=_("Direct investors to invite"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("The programme's syndicate is always invited."),
    )
    discloses_book = forms.BooleanField(
        label=_("Disclose the book to bidders afterwards, without names"), required=False
    )
    is_rehearsal = forms.BooleanField(label=_("Rehearsal: no notice, and nothing binds anyone"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Free text is kept where there is some, and never begun here.
        if not (self.initial.get("ratings") or self.data.get("ratings")):
            del self.fields["ratings"]

    def clean(self) -> dict[str, Any] | None:
        if self.cleaned_data.get("amount_unit") == Unit.UDI:
            for name in ("target", "maximum"):
                if name in self.cleaned_data and re.search(r"[$a-z]", self.data.get(name, ""), re.I):
                    self.add_error(name, _("This auction is bid in UDIs. Write the amount in UDIs, with no peso sign."))
        return super().clean()

    def groups(self) -> list[tuple[Any, list[forms.BoundField]]]:
        found = [(title, [self[name] for name in names.split() if name in self.fields]) for title, names in self.layout]
        return [(title, fields) for title, fields in found if fields]

    def _read_terms(self) -> dict[str, Any]:
        others = ("programme", "investors", *RATING_FIELDS)
        data = {name: value for name, value in self.cleaned_data.items() if name not in others}
        data["grades"] = self.read_ratings()
        auction_date = data.pop("auction_date")
        for name in ("opens_at", "closes_at"):
            data[name] = datetime.combine(auction_date, data[name], MEXICO_CITY)
        if data["is_rehearsal"] and data["closes_at"] < data["opens_at"]:
            data["closes_at"] += timedelta(days=1)
        return data

    def terms(self) -> Terms:
        return Terms(**self._read_terms())

    @classmethod
    def initial_from(cls, auction: Auction) -> dict[str, Any]:
        initial = {name: getattr(auction, name) for name in cls.base_fields if hasattr(auction, name)}
        note = auction.note_terms
        initial |= {name: getattr(note, name) for name in CONVENTIONS if name in cls.base_fields}
        for name in (*auction.derived_terms, "ratings"):
            initial.pop(name, None)
        initial |= read_ratings_of(auction)
        hours = {name: initial[name].astimezone(MEXICO_CITY).time() for name in ("opens_at", "closes_at")}
        investors = list(auction.invitees.filter(is_investor=True).values_list("organisation_id", flat=True))
        return initial | hours | {"auction_date": auction.schedule.auction_date, "investors": investors}


class DraftForm(ConventionsForm, _OfferForm):
    """A new note's."""

    currency = _unit(wording.LABELS["currency"])
    reference = make_reference_field()
    basis = forms.ChoiceField(label=_("Price basis"), choices=Basis.choices)
    days = forms.IntegerField(
        label=_("Term (days)"),
        initial=28,
        min_value=1,
        max_value=LONGEST_TERM,
        help_text=_("Over 364 days is long term."),
    )
    coupon_days = forms.IntegerField(
        label=_("Coupon period (days)"),
        required=False,
        help_text=_("Empty means 28, or 182 for a long-term fixed rate. For interest at maturity, give the term."),
    )
    pricing = forms.TypedChoiceField(
        label=_("Winners are priced"),
        choices=[("", _("The usual")), *Pricing.choices],
        required=False,
        empty_value=None,
        help_text=_("Usually by the Bases for a short-term note. A long one is always priced by its coupons."),
    )
    security_type = forms.CharField(
        label=_("Security type"), max_length=10, required=False, help_text=_("Empty means 93, or 91 for long term.")
    )
    wanted_ticker = forms.CharField(
        label=_("Ticker"), max_length=20, required=False, help_text=_("Empty means the next one.")
    )
    isin = _IsinField(required=False, help_text=_("If it is not known yet, record it after publication."))
    representative = forms.ModelChoiceField(
        with_role(Role.REPRESENTATIVE),
        label=_("Common representative on this platform"),
        required=False,
        empty_label="—",
        help_text=_("It gets each period's notice, and sees the holders."),
    )
    common_representative = _text(_("Common representative"))

    def terms(self) -> Terms:
        data = self._read_terms()
        representative = data.pop("representative")
        data["representative_id"] = representative.id if representative else None
        for name in ("amortisation", "call_premiums"):
            data[name] = data[name] or None
        return Terms(**data)


class ReopeningForm(_OfferForm):
    """More titles of a note, which gives all its own terms."""

    reopens = _NoteField(Cebur.objects.none(), label=_("Note to reopen"), empty_label=None)

    def terms(self) -> Terms:
        data = self._read_terms()
        return Terms(**data | {"reopens": data["reopens"].security.symbol})


class _DraftsField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: Auction) -> str:
        return f"{obj} · {whole_in(obj.target, obj.amount_unit)} · " + _("%(days)s days") % {"days": obj.days}


class LinkForm(EditForm):
    auctions = _DraftsField(Auction.objects.none(), label=_("Link with"), widget=forms.CheckboxSelectMultiple)
    maximum = AmountField(
        label=_("Shared maximum"), help_text=_("The most that the linked issues may raise together, in pesos.")
    )


class IsinForm(forms.Form):
    isin = _IsinField()


class InvestorForm(forms.Form):
    investor = forms.ModelChoiceField(with_role(Role.INVESTOR), label=_("Direct investor"), empty_label=None)


class OutageForm(KeyedForm):
    reason = forms.CharField(label=_("What failed"), max_length=300, help_text=_("Every participant reads this."))


class ExtensionForm(KeyedForm):
    closes_at = HourField(label=_("New close"), help_text=_("Mexico City time, on the same day."))
    reason = forms.CharField(label=_("Reason"), max_length=250, help_text=_("Every participant reads this."))


class ExtensionAnswerForm(KeyedForm):
    request_id = forms.IntegerField(min_value=1, max_value=2**62, widget=forms.HiddenInput)
    answer = forms.ChoiceField(choices=[("agree", ""), ("decline", "")], widget=forms.HiddenInput)


class ResolutionForm(KeyedForm):
    resolution = forms.ChoiceField(label=_("Your decision"), choices=Resolution.choices, widget=forms.RadioSelect)

    def offer(self, choices: list[Resolution]) -> None:
        self.fields["resolution"].widget.choices = [(one.value, one.label) for one in choices]


class OverrideForm(forms.Form):
    day = DayField(label=_("Day"))
    reason = forms.CharField(label=_("Reason"), max_length=200)
    is_business_day = forms.BooleanField(label=_("Banks open that day"), required=False)


class DeskContactForm(EditForm):
    contact = forms.CharField(label=_("Phones and e-mail"), max_length=200)
