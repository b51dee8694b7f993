from datetime import datetime

from django.urls import reverse
from django.utils.translation import gettext

from apps.core.figures import deadline, whole
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.orders import wording
from apps.orders.models import Order
from apps.participants.models import User


@kind("order_ended", _("Instruction %(folio)s ended before it was filled"))
def ended(user: User, params: Params) -> Letter:
    order = Order.objects.get(pk=params["order"])
    facts = [(gettext("Order"), wording.standing(order)), (gettext("Filled quantity"), whole(order.filled))]
    return Letter([wording.reason(order.ending)], facts, reverse("instruction", args=[order.pk]))


@kind("order_expiry_moved", _("Instruction %(folio)s has a new expiry"))
def expiry_moved(user: User, params: Params) -> Letter:
    order = Order.objects.get(pk=params["order"])
    text = gettext("The end of the contract has changed. An order lasts as you gave it, but never beyond its contract.")
    facts = [
        (gettext("Order"), wording.standing(order)),
        (gettext("Expires"), deadline(datetime.fromisoformat(params["expires"]))),
    ]
    return Letter([text], facts, reverse("instruction", args=[order.pk]))
