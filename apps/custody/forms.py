from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.core.forms import AmountField, DayField, KeyedForm, QuantityField, hint_if_empty, offering
from apps.custody.models import Account, AccountKind, Security, Status
from apps.custody.queries.accounts import HOLDERS, securities
from apps.participants.queries.directory import with_role


def account_field(label: Any) -> forms.ModelChoiceField[Account]:
    return forms.ModelChoiceField(Account.objects.none(), label=label, empty_label=None)


class AccountForm(forms.Form):
    organisation = forms.ModelChoiceField(with_role(*HOLDERS), label=_("Organisation"), empty_label=None)
    client = forms.CharField(
        label=_("Client"), max_length=120, required=False, help_text=_("Empty means the organisation's own account.")
    )


class TaxableForm(EditForm):
    is_taxable = forms.BooleanField(label=_("Bears ISR on its notes"), required=False)


class MoveForm(KeyedForm):
    security = forms.ModelChoiceField(securities(), label=_("Asset"), required=False, empty_label=_("Cash (MXN)"))
    amount = AmountField(label=_("Pesos or titles"))
    memo = forms.CharField(label=_("Reference or reason"), max_length=200)


class TransferForm(MoveForm):
    to = forms.ModelChoiceField(Account.objects.none(), label=_("To the account"))
    field_order = ["to"]


class LoanForm(KeyedForm):
    lender = account_field(_("From the account"))
    borrower = forms.ModelChoiceField(Account.objects.none(), label=_("Borrower"))
    security = forms.ModelChoiceField(Security.objects.none(), label=_("Security"))
    titles = QuantityField(label=_("Titles"))
    premium = AmountField(label=_("Premium (MXN)"), initial="0", help_text=_("The borrower pays it with the return."))
    due_on = DayField(label=_("Return date"))

    def offer(self, own: QuerySet[Account], borrowers: QuerySet[Account]) -> "LoanForm":
        offering(self, "lender", own.exclude(kind=AccountKind.FEES).filter(balances__security__isnull=False).distinct())
        offering(self, "borrower", borrowers)
        offering(self, "security", securities().filter(balances__account__in=own, balances__total__gt=0).distinct())
        hint_if_empty(self, security=_("None of your accounts holds titles to lend."))
        return self


class SettlementFilter(forms.Form):
    status = forms.ChoiceField(
        label=_("State"), choices=[("", _("All")), ("open", _("Not settled yet")), *Status.choices], required=False
    )
    due_on = DayField(label=_("Settlement date"), required=False)


class PeriodForm(forms.Form):
    first = DayField(label=_("From"), required=False)
    last = DayField(label=_("To"), required=False)


class ForwardPeriodForm(PeriodForm):
    """For a page whose query does not itself refuse a period that runs backwards."""

    def clean(self) -> None:
        first = self.cleaned_data.get("first")
        last = self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", _("The period cannot end before it starts."))
