"""How an organisation settles, and its account at the depository."""

import re

from django.db import transaction
from django.db.models import Q, QuerySet
from stdnum import bic as bics

from apps.core import audit
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody import topics
from apps.custody.models import OPEN, Depositor, Settlement
from apps.custody.queries.accounts import holders_of
from apps.custody.services import ledger, settlement
from apps.depository import letters
from apps.depository.models import SentOrder
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User


def list_open_lines(organisation: Organisation) -> QuerySet[Settlement]:
    of_it = Q(seller__organisation=organisation) | Q(buyer__organisation=organisation)
    return Settlement.objects.filter(of_it, status__in=OPEN)


def check_depositor(organisation: Organisation, account: str, bic: str) -> tuple[str, str]:
    """Returns the account and the BIC as they are stored, or refuses them."""
    account = "".join(account.split()).upper()
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9-]{0,33}", account):
        raise Refusal("account_invalid", _("An account has up to 34 letters, digits or hyphens."), attr="account")
    if bic and not (bic.isascii() and bics.is_valid(bic)):
        raise Refusal("bic_invalid", _("A BIC has 8 or 11 letters and digits, like INDEMXMM."), attr="bic")
    if Depositor.objects.filter(account=account).exclude(organisation=organisation).exists():
        raise Conflict("account_taken", _("Another organisation has this account."), attr="account")
    return account, bics.compact(bic)


@transaction.atomic
def set_depositor(*, by: User, organisation: Organisation, is_outside: bool, account: str, bic: str = "") -> Depositor:
    """Sets where an organisation's later settlements are made. Those that are open stay where they were instructed.

    Only the operator may: going outside takes the ledger's check of cash away from the firm's counterparties.
    """
    require(by.role == Role.OPERATOR)
    ledger.lock_all()
    account, bic = check_depositor(organisation, account, bic)
    wanted = {"is_outside": is_outside, "account": account, "bic": bic}
    earlier = Depositor.objects.filter(organisation=organisation).values(*wanted).first()
    depositor, _is_new = Depositor.objects.update_or_create(organisation=organisation, defaults=wanted)
    if earlier == wanted:
        return depositor
    if earlier and earlier["account"] != account:
        _replace_sent(organisation, earlier["account"])
    notify(holders_of(organisation.id), letters.way_set, is_outside=is_outside, account=account, bic=bic)
    audit.record(by, audit.Action.DEPOSITOR_SET, organisation, outside=is_outside, account=account)
    live.changed(topics.LEDGER)
    return depositor


def _replace_sent(organisation: Organisation, account: str) -> None:
    """Gives a new reference to each open line whose instruction went out naming the old account."""
    naming = SentOrder.objects.filter(Q(stored_order__account=account) | Q(stored_order__other_account=account))
    rows = list_open_lines(organisation).filter(id__in=naming.values("settlement"))
    settlement.replace_lines({row: row.cash for row in rows.order_by("id")})
