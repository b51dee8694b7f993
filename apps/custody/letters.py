from django.urls import reverse
from django.utils.translation import gettext

from apps.core.figures import centavos, day, whole
from apps.core.refusals import translatable as _
from apps.custody.models import Loan
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("settlement_failed", _("Failed settlements: %(count)s"))
def failed(user: User, params: Params) -> Letter:
    text = gettext("A party is short of cash or titles, so nothing moved. Each is made as soon as it is covered.")
    return Letter([text], path=reverse("settlements") + "?status=failed")


@kind("settlement_dropped", _("A failed settlement was given up: %(memo)s"))
def dropped(user: User, params: Params) -> Letter:
    text = gettext("It will not be tried again, and nothing moved.")
    return Letter([text], [(gettext("Reason"), params["reason"])], reverse("settlements") + "?status=cancelled")


@kind("instruction_withdrawn", _("A settlement at the depository was cancelled or replaced"))
def withdrawn(user: User, params: Params) -> Letter:
    text = gettext("If you had sent its instruction, your next file for the depository holds the cancellation.")
    caution = gettext("If it has already settled there, upload its confirmation first, or it could settle twice.")
    return Letter([text, caution], path=reverse("depository"))


@kind("loan_offered", _("You are offered a loan of %(symbol)s"))
def loan_offered(user: User, params: Params) -> Letter:
    loan = Loan.objects.get(id=params["loan"])
    facts = [
        (gettext("Lender"), str(loan.lender.organisation)),
        (gettext("Titles"), whole(loan.titles)),
        (gettext("Premium"), f"${centavos(loan.premium)}"),
        (gettext("Return date"), day(loan.due_on)),
    ]
    return Letter([gettext("The offer holds until the end of the day.")], facts, reverse("loans"))
