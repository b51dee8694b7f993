from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.convocatorias.models import Auction, Basis, Mode, Programme, Resolution, Tie
from apps.convocatorias.rules.terms import Terms
from apps.core.calendar import MEXICO_CITY
from apps.core.edits import EditForm
from apps.core.figures import pesos
from apps.core.forms import AmountField, DayField, HourField, KeyedForm, RateField
from apps.participants.models import Role
from apps.participants.queries.directory import with_role
from apps.rates.queries.series import list_references


def _text(label: Any, longest: int = 200) -> forms.CharField:
    return forms.CharField(label=label, max_length=longest, required=False)


class ProgrammeForm(EditForm):
    issuer = forms.ModelChoiceField(with_role(Role.ISSUER), label=_("Issuer"), empty_label=None)
    coordinator = forms.ModelChoiceField(with_role(Role.COORDINATOR), label=_("Coordinator"), empty_label=None)
    oficio = forms.CharField(label=_("Oficio"), max_length=60, help_text=_("The number of the CNBV's authorisation."))
    oficio_date = DayField(label=_("Date of the Oficio"))
    valid_until = DayField(label=_("Valid until"))
    authorised = AmountField(label=_("Authorised amount"), help_text=_("In pesos. It revolves: repayment frees room."))
    rnv_number = _text(_("RNV number"), 60)


class SyndicateForm(EditForm):
    members = forms.ModelMultipleChoiceField(
        with_role(Role.MEMBER), label=_("Syndicate members"), required=False, widget=forms.CheckboxSelectMultiple
    )


class DraftForm(EditForm):
    programme = forms.ModelChoiceField(Programme.objects.none(), label=_("Programme"), empty_label=None)
    target = AmountField(label=_("Target amount"))
    maximum = AmountField(label=_("Maximum amount"), required=False, help_text=_("Empty means the target."))
    reference = forms.ChoiceField(
        label=_("Spread over"), required=False, choices=lambda: [("", _("None: a fixed rate")), *list_references()]
    )
    indicative_rate = RateField(
        label=_("Indicative level (%)"), required=False, help_text=_("Bids over 50 bp away draw a warning.")
    )
    mode = forms.ChoiceField(label=_("Allocation"), choices=Mode.choices)
    tie = forms.ChoiceField(label=_("Ties at the cut-off"), choices=Tie.choices)
    basis = forms.ChoiceField(label=_("Price basis"), choices=Basis.choices)

    auction_date = DayField(label=_("Auction date"))
    opens_at = HourField(label=_("Opens"), initial=time(12), help_text=_("Mexico City time."))
    closes_at = HourField(label=_("Closes"), initial=time(14))
    issue_date = DayField(label=_("Issue date"))
    settlement_date = DayField(label=_("Settlement date"), required=False, help_text=_("Empty means the issue date."))
    days = forms.IntegerField(label=_("Term (days)"), initial=28, min_value=1, max_value=364)
    coupon_days = forms.IntegerField(
        label=_("Coupon period (days)"),
        required=False,
        help_text=_("Empty means 28. For interest at maturity, give the term."),
    )

    security_type = forms.CharField(label=_("Security type"), max_length=10, initial="93")
    price_decimals = forms.IntegerField(label=_("Price decimals"), initial=4, min_value=0, max_value=8)
    ratings = _text(_("Ratings"))
    guarantor = _text(_("Guarantor"))
    common_representative = _text(_("Common representative"))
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

    def groups(self) -> list[tuple[Any, list[forms.BoundField]]]:
        fields = list(self)
        names = list(self.fields)
        starts = [0, *map(names.index, ("auction_date", "security_type", "investors")), len(names)]
        titles = [_("The offer"), _("Dates"), _("The security"), _("Participants")]
        return [(title, fields[starts[i] : starts[i + 1]]) for i, title in enumerate(titles)]

    def terms(self) -> Terms:
        data = {name: value for name, value in self.cleaned_data.items() if name not in ("programme", "investors")}
        day = data.pop("auction_date")
        for name in ("opens_at", "closes_at"):
            data[name] = datetime.combine(day, data[name], MEXICO_CITY)
        if data["is_rehearsal"] and data["closes_at"] < data["opens_at"]:
            data["closes_at"] += timedelta(days=1)
        return Terms(**data)

    @classmethod
    def initial_from(cls, auction: Auction) -> dict[str, Any]:
        initial = {name: getattr(auction, name) for name in cls.base_fields if hasattr(auction, name)}
        for name in auction.derived_terms:
            del initial[name]
        hours = {name: initial[name].astimezone(MEXICO_CITY).time() for name in ("opens_at", "closes_at")}
        investors = list(auction.invitees.filter(is_investor=True).values_list("organisation_id", flat=True))
        return initial | hours | {"auction_date": auction.schedule.auction_date, "investors": investors}


class _DraftsField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: Auction) -> str:
        return f"{obj} · {pesos(obj.target)} · " + _("%(days)s days") % {"days": obj.days}


class LinkForm(EditForm):
    auctions = _DraftsField(Auction.objects.none(), label=_("Link with"), widget=forms.CheckboxSelectMultiple)
    maximum = AmountField(label=_("Shared maximum"), help_text=_("The most that the linked issues may raise together."))


class InvestorForm(forms.Form):
    investor = forms.ModelChoiceField(with_role(Role.INVESTOR), label=_("Direct investor"), empty_label=None)


class OutageForm(KeyedForm):
    reason = forms.CharField(label=_("What failed"), max_length=300, help_text=_("Every participant reads this."))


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
