"""A file of instructions, as a sheet or as messages."""

from django.utils.translation import gettext as _

from apps.core import downloads
from apps.core.downloads import File
from apps.core.money import scaled
from apps.core.sheets.writing import Value
from apps.custody.models import Movement
from apps.depository.models import Side
from apps.depository.queries import orders
from apps.depository.rules import writing
from apps.depository.rules.orders import Order
from apps.participants.models import User


def export_dispatch(user: User, dispatch_id: int, extension: str) -> File:
    downloads.require(extension, (*downloads.SHEETS, "txt"))
    dispatch = orders.dispatch(user, dispatch_id)
    found = [sent.order for sent in orders.sent_orders(user).filter(dispatch=dispatch)]
    title = f"instrucciones-{dispatch.organisation.code.lower()}-{dispatch.id}"
    if extension == "txt":
        return downloads.named(title, extension, writing.write_file(found))
    header = [_("Reference"), _("Cancels"), _("Message"), _("Side"), _("Movement"), "ISIN", "Tipo de valor", "Emisora"]
    header += ["Serie", _("Depository account"), _("Other side's account"), _("Titles"), _("Cash (MXN)")]
    # The last is left empty. Once it is filled in, the sheet reads back as confirmations.
    header += [_("Trade date"), _("Settlement date"), _("Settled on")]
    return downloads.sheet(title, extension, header, map(_write_row, found))


def _write_row(order: Order) -> list[Value]:
    codes = order.codes
    return [
        order.reference,
        order.cancels,
        order.message_type and f"MT{order.message_type}",
        str(Side(order.side).label),
        str(Movement(order.kind).label),
        codes.isin,
        codes.security_type,
        codes.emisora,
        codes.serie,
        order.account,
        order.other_account,
        order.titles,
        scaled(order.cash, 2),
        str(order.traded_on),
        str(order.due_on),
        "",
    ]
