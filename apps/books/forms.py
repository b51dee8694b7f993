"""A field is named as the API names it, such as `tranches.7.low`, so that a refusal lands beside it."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.awards.queries.books import standing_now
from apps.bids.models import Bid
from apps.bids.rules.shorthand import expand_amount
from apps.books import wording
from apps.books.models import Kind, Order, Revision, Tranche
from apps.books.queries.standings import BookStanding, Standing
from apps.books.rules.allotment import Claim, Pin
from apps.books.rules.guidance import Talk
from apps.books.rules.pricing import Choice
from apps.books.rules.steps import MOST_STEPS, Wish
from apps.books.services import intake
from apps.books.services.closing import Fixed
from apps.convocatorias.models import Auction
from apps.convocatorias.wording import rate_heading, rate_kind
from apps.core import numbers
from apps.core.forms import AmountField, KeyedForm, MomentField, RateField
from apps.core.money import face_of, scaled
from apps.core.refusals import Refusal
from apps.core.tables import with_unit
from apps.participants.models import BIDDERS, Organisation, Role
from apps.participants.queries.directory import with_role

_SPARE_STEPS = 3


class ShortAmountField(AmountField):
    """It also reads 50m. Every page that has one shows the figure in full before it acts."""

    @staticmethod
    def read(text: str) -> Decimal:
        return numbers.read_amount(expand_amount(text))


def _hidden_number() -> forms.IntegerField:
    return forms.IntegerField(widget=forms.HiddenInput, min_value=1)


class GroupedForm(KeyedForm):
    """Its fields stand in cards: one for each tranche, and then one for the deal."""

    template_name = "core/groups.html"

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._own = [name for name, field in self.fields.items() if not field.widget.is_hidden]
        self._titles: dict[int, str] = {}

    def add_tranche(self, issue: Auction, about: str, **fields: forms.Field) -> None:
        self._titles[issue.id] = f"{issue} · {gettext('%(days)s days') % {'days': issue.days}} · {about}"
        self.fields |= {f"tranches.{issue.id}.{name}": field for name, field in fields.items()}

    def read_tranches(self) -> dict[int, dict[str, Any]]:
        typed: dict[int, dict[str, Any]] = {tranche: {} for tranche in self._titles}
        for name, value in self.cleaned_data.items():
            if name.startswith("tranches."):
                _group, tranche, part = name.split(".")
                typed[int(tranche)][part] = value
        return typed

    def groups(self) -> Iterable[tuple[str, list[forms.BoundField]]]:
        for tranche, title in self._titles.items():
            yield title, [self[name] for name in self.fields if name.startswith(f"tranches.{tranche}.")]
        if self._own:
            yield gettext("The deal"), [self[name] for name in self._own]


def _guidance_fields(
    issue: Auction, size: Decimal, low: Decimal | None, high: Decimal | None
) -> dict[str, forms.Field]:
    return {
        "size": ShortAmountField(label=with_unit(_("Size"), issue.amount_unit), initial=size, required=False),
        "low": RateField(label=_("Guidance (%)"), initial=low, required=False),
        "high": RateField(label=_("Up to (%)"), initial=high, required=False, help_text=_("Only for a range.")),
    }


class LaunchForm(GroupedForm):
    maximum = ShortAmountField(
        label=_("Maximum of the deal"), help_text=_("The most that all the tranches may raise together, in pesos.")
    )
    opens_at = MomentField(label=_("The book opens"), required=False, help_text=_("If blank, at once."))
    closes_at = MomentField(label=_("The book closes"))
    notice_days = forms.IntegerField(
        label=_("Notice period"), initial=0, help_text=_("The least business days from now to the close. 0 is none.")
    )
    leads = forms.ModelMultipleChoiceField(
        Organisation.objects.none(),
        label=_("Other leads"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("The programme's coordinator always leads."),
    )
    investors = forms.ModelMultipleChoiceField(
        with_role(*BIDDERS),
        label=_("Other investors"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("The syndicate and the drafts' direct investors are always invited."),
    )
    version = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, drafts: Sequence[Auction], ticked: str) -> None:
        super().__init__(data)
        self.fields["leads"].queryset = with_role(Role.COORDINATOR)  # type: ignore[attr-defined]
        for draft in drafts:
            chosen = forms.BooleanField(label=_("Make it a tranche"), required=False, initial=str(draft.id) == ticked)
            guidance = _guidance_fields(draft, draft.target, draft.indicative_rate, None)
            self.add_tranche(draft, rate_kind(draft), is_chosen=chosen, **guidance)

    def list_talks(self) -> list[Talk]:
        return [Talk(draft, **typed) for draft, typed in self.read_tranches().items() if typed.pop("is_chosen")]


class RevisionForm(GroupedForm):
    closes_at = MomentField(label=_("The book closes"))
    note = forms.CharField(label=_("Message"), max_length=300, required=False, help_text=_("Every investor reads it."))
    replaces = _hidden_number()

    def __init__(self, data: Any, tranches: Sequence[Tranche], latest: Revision) -> None:
        super().__init__(data, initial={"closes_at": latest.closes_at, "replaces": latest.number})
        self._closes_at = latest.closes_at
        for tranche in tranches:
            guidance = latest.guidance[tranche.pk]
            high = guidance.high if guidance.high > guidance.low else None
            fields = _guidance_fields(tranche.issue, guidance.size, guidance.low, high)
            self.add_tranche(tranche.issue, rate_kind(tranche.issue), **fields)

    def clean_closes_at(self) -> Any:
        """The field shows whole seconds, and leaving it alone must not move the close."""
        typed = self.cleaned_data["closes_at"]
        return self._closes_at if typed == self._closes_at.replace(microsecond=0) else typed

    def list_talks(self) -> list[Talk]:
        return [Talk(tranche, **typed) for tranche, typed in self.read_tranches().items()]


class PriceForm(GroupedForm):
    def __init__(self, data: Any, standing: BookStanding) -> None:
        super().__init__(data)
        for one in standing.tranches:
            issue = one.issue
            covering = one.covering_level
            rate = one.rate
            if not one.is_issued and covering:
                rate = one.guidance.low if covering.rate_bp is None else scaled(covering.rate_bp, 2)
            amount = one.price.amount if one.price else one.amount
            help_text = _("With 0 this tranche is not issued.")
            fields: dict[str, forms.Field] = {
                "rate": RateField(label=rate_heading(issue), initial=rate, required=False),
                "amount": ShortAmountField(
                    label=with_unit(_("Amount"), issue.amount_unit), initial=amount, help_text=help_text
                ),
            }
            if standing_now(issue, Bid.objects.none()).needs_reference:
                fields["reference_rate"] = RateField(label=_("Today's reference rate (%)"), required=False)
            self.add_tranche(issue, wording.spell_guidance(one.guidance, issue), **fields)

    def list_choices(self) -> list[Choice]:
        return [Choice(tranche, **typed) for tranche, typed in self.read_tranches().items()]


class OrderForm(KeyedForm):
    def __init__(self, data: Any, tranche: Tranche, *, order: Order | None = None, is_keyed: bool = False) -> None:
        super().__init__(data)
        self.tranche = tranche
        self.wishes: list[Wish] = []
        if is_keyed:
            self.fields["investor.client"] = forms.CharField(label=_("Investor"), max_length=120)
            self.fields["investor.rfc"] = forms.CharField(label=_("RFC"), max_length=30)
            self.fields["investor.kind"] = forms.ChoiceField(label=_("Class"), choices=[("", "—"), *Kind.choices])
        if order:
            self.fields["replaces"] = _hidden_number()
            self.initial["replaces"] = order.version
        steps = order.list_steps() if order else []
        self._places = range(min(MOST_STEPS, len(steps) + _SPARE_STEPS))
        for place in self._places:
            number = {"number": place + 1}
            amount = ShortAmountField(required=False, label=gettext("Amount of step %(number)s") % number)
            rate = RateField(required=False, label=gettext("Least rate of step %(number)s") % number)
            rate.widget.attrs["placeholder"] = gettext("Any")
            for name, field in (("amount", amount), ("rate", rate)):
                field.widget.attrs["aria-label"] = field.label
                self.fields[f"steps.{place}.{name}"] = field
        for place, (titles, least) in enumerate(steps):
            self.initial[f"steps.{place}.amount"] = face_of(titles)
            self.initial[f"steps.{place}.rate"] = None if least is None else scaled(least, 2)

    def rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"steps.{place}.amount"], self[f"steps.{place}.rate"]) for place in self._places]

    def investor_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name.startswith("investor.")]

    def read_outsider(self) -> intake.Outsider | None:
        typed = [self.cleaned_data[field.name] for field in self.investor_fields()]
        return intake.Outsider(*typed) if typed else None

    def clean(self) -> None:
        if self.errors:
            return
        filled = []
        for place in self._places:
            amount, rate = (self.cleaned_data[f"steps.{place}.{name}"] for name in ("amount", "rate"))
            if amount is not None or rate is not None:
                filled.append(place)
                self.wishes.append(Wish(amount or Decimal(0), rate))
        try:
            intake.check_wishes(self.wishes, self.tranche)
        except Refusal as refusal:
            for problem in refusal.problems:
                # The rules count only the rows that are filled.
                _steps, *where = (problem.attr or "").split(".")
                self.add_error(f"steps.{filled[int(where[0])]}.{where[1]}" if where else None, problem.detail(gettext))


class InvitationForm(forms.Form):
    firm = forms.ModelChoiceField(Organisation.objects.none(), label=_("Investor"))


class InvestorForm(forms.Form):
    kind = forms.ChoiceField(label=_("Class"), choices=Kind.choices)
    rfc = forms.CharField(label=_("RFC"), max_length=30, required=False)
    line_accepted = forms.BooleanField(label=_("Accept its credit line, if no lead granted it"), required=False)


class VersionForm(KeyedForm):
    version = forms.CharField(widget=forms.HiddenInput)


class AllotmentForm(VersionForm):
    """Has the classes and one page of the investors. What is fixed on the other pages stays."""

    reason = forms.CharField(
        label=_("Reason for anyone else above pro rata"),
        max_length=300,
        required=False,
        help_text=_("When some get less, the rest get more than their share."),
    )

    def __init__(self, data: Any, standing: Standing, shown: Sequence[Claim]) -> None:
        pins = standing.pins
        super().__init__(data, initial={"version": standing.version, "reason": pins.reason})
        self._standing = standing
        for one in standing.classes:
            self._add_pin(f"classes.{one.kind.value}", str(one.kind.label), pins.classes.get(one.kind))
        for claim in shown:
            self._add_pin(f"investors.{claim.investor}", claim.name, pins.investors.get(claim.investor))

    def _add_pin(self, prefix: str, name: str, pin: Pin | None) -> None:
        amount = AmountField(required=False, initial=face_of(pin.titles) if pin and pin.titles is not None else None)
        reason = forms.CharField(required=False, max_length=300, initial=pin.reason if pin else "")
        amount.widget.attrs |= {"aria-label": f"{gettext('Fixed amount')}: {name}", "placeholder": gettext("Pro rata")}
        reason.widget.attrs["aria-label"] = f"{gettext('Reason')}: {name}"
        self.fields |= {f"{prefix}.amount": amount, f"{prefix}.reason": reason}

    def cells(self, prefix: str) -> dict[str, forms.BoundField]:
        return {"amount": self[f"{prefix}.amount"], "reason": self[f"{prefix}.reason"]}

    def _read(self, group: str, holder: int | str, pin: Pin | None) -> Fixed:
        if (name := f"{group}.{holder}.amount") in self.fields:
            return Fixed(holder, self.cleaned_data[name], self.cleaned_data[f"{group}.{holder}.reason"])
        return Fixed(holder, None if pin.titles is None else face_of(pin.titles), pin.reason) if pin else Fixed(holder)

    def list_fixed(self) -> dict[str, list[Fixed]]:
        standing = self._standing
        pins = standing.pins.investors
        found = {
            "investors": [self._read("investors", one.investor, pins.get(one.investor)) for one in standing.claims],
            "classes": [self._read("classes", one.kind.value, None) for one in standing.classes],
        }
        return {group: [one for one in rows if one.amount is not None or one.reason] for group, rows in found.items()}
