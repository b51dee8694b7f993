from datetime import date

from django.urls import reverse
from django.utils.translation import gettext

from apps.core import figures
from apps.core.queries import bank_calendar
from apps.core.refusals import translatable as _
from apps.custody.models import Call, Cebur, Payout
from apps.custody.queries.notes import load_note
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User
from apps.rates.queries.series import name_series
from apps.rates.rules.market import UDI
from apps.servicing import wording
from apps.servicing.models import Correction, PartPayment, PeriodNotice
from apps.servicing.queries import notes, notices


def _find_path(user: User, cebur: Cebur) -> str:
    """Returns the note's page, or the home page for someone who may not see it, such as a brokerage's client."""
    if user.role in notes.READERS and notes.notes(user).filter(pk=cebur.pk).exists():
        return reverse("note", args=[cebur.pk])
    return reverse("home")


def _about_missing_values(consequence: str, params: Params) -> Letter:
    cebur = Cebur.objects.get(security__symbol=params["symbol"])
    remedy = gettext("The control desk enters each day's value, or a declared substitute if none was published.")
    facts = []
    for code, spelt in ((cebur.reference, params["fixing"]), (UDI, params.get("udi"))):
        if spelt:
            days = wording.write_days(map(date.fromisoformat, spelt.split()))
            facts += [(gettext("Reference"), name_series(code)), (gettext("Days without a value"), days)]
    return Letter([consequence, remedy], facts, reverse("references"))


@kind("no_fixing", _("%(symbol)s: an interest period lacks a reference value"))
def no_fixing(user: User, params: Params) -> Letter:
    consequence = gettext("Until it has a value, the note cannot be traded and that period cannot be paid.")
    return _about_missing_values(consequence, params)


@kind("no_reference", _("%(symbol)s: a payment waits for a reference value"))
def no_reference(user: User, params: Params) -> Letter:
    consequence = gettext("No other day's value is used. The payment is made as soon as the value is entered.")
    return _about_missing_values(consequence, params)


@kind("value_corrected", _("%(symbol)s: a value was corrected after a payment used it"))
def corrected(user: User, params: Params) -> Letter:
    correction = Correction.objects.select_related("payout__note").get(id=params["correction"])
    payout = correction.payout
    text = gettext("The payment stays as it was made. Any difference is for the issuer and the holders to settle.")
    facts = [(gettext("Payment"), wording.name_payout(payout))]
    facts += wording.list_correction_facts(correction, with_sums=True)
    return Letter([text], facts, reverse("references") if user.is_desk else _find_path(user, payout.note))


@kind("payment_overdue", _("%(symbol)s: the issuer could not cover a payment"))
def overdue(user: User, params: Params) -> Letter:
    payout = Payout.objects.get(id=params["payout"])
    text = gettext(
        "It is made as soon as the issuer's account covers it, and the issuer may pay part of it meanwhile. "
        "What is paid after its day earns default interest."
    )
    facts = [(gettext("Payment"), wording.name_payout(payout)), *wording.list_sums(payout)]
    return Letter([text], facts, _find_path(user, payout.note))


@kind("paid_in_part", _("%(symbol)s: the issuer made a payment towards what is overdue"))
def paid_in_part(user: User, params: Params) -> Letter:
    payment = PartPayment.objects.get(id=params["payment"])
    text = gettext("It was shared pro rata, with interest before principal. Each account's statement shows its part.")
    facts = [(gettext("Day"), figures.day(payment.at)), (gettext("Amount"), wording.write_pesos(payment.amount))]
    return Letter([text], facts, _find_path(user, payment.note))


@kind("note_called", _("%(symbol)s is called"))
def called(user: User, params: Params) -> Letter:
    call = Call.objects.select_related("note__security").get(id=params["call"])
    cebur = call.note
    if call.percent == 100:
        text = gettext("The issuer redeems the whole note early. Trading ends on the business day before.")
    else:
        text = gettext("The issuer repays part of each title's face early. Every holder keeps its titles.")
    facts = [
        (gettext("Day of payment"), figures.day(call.day)),
        (gettext("Part that is called"), f"{figures.rate(call.percent)}%"),
    ]
    note = load_note(cebur, bank_calendar())
    facts += wording.list_call_facts(cebur, note, call.day, with_sums=notes.is_party(user, cebur))
    return Letter([text], facts, _find_path(user, cebur))


def _about_notice(text: str, user: User, params: Params) -> Letter:
    notice = PeriodNotice.objects.get(id=params["notice"])
    may_open = notices.notices(user).filter(id=notice.id).exists()
    path = reverse("period-notice", args=[notice.note_id, notice.id]) if may_open else reverse("home")
    return Letter([text], wording.list_notice_facts(notice), path)


@kind("period_notice_drafted", _("%(symbol)s: the notice of period %(number)s is ready to publish"))
def notice_drafted(user: User, params: Params) -> Letter:
    return _about_notice(gettext("Check its rate and its values, and publish it to the holders."), user, params)


@kind("period_notice", _("%(symbol)s: notice of period %(number)s"))
def notice_published(user: User, params: Params) -> Letter:
    return _about_notice(gettext("The common representative gives notice of this payment."), user, params)


@kind("representative_appointed", _("%(symbol)s has a new common representative"))
def appointed(user: User, params: Params) -> Letter:
    cebur = Cebur.objects.get(security__symbol=params["symbol"])
    text = gettext("From now on it publishes the note's notices, and sees its list of holders.")
    return Letter([text], [(gettext("Common representative"), params["representative"])], _find_path(user, cebur))


@kind("no_tax_rate", _("ISR waits for the rate of %(year)s"))
def no_tax_rate(user: User, params: Params) -> Letter:
    text = gettext(
        "Taxable accounts were paid in full, and their days held were kept. "
        "The tax is taken from them as soon as the operator enters that year's rate."
    )
    return Letter([text], path=reverse("tax"))
