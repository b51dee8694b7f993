"""Who deals over the counter, with whom, in which notes and from which accounts."""

from typing import NamedTuple

from django.db.models import QuerySet
from django.http import Http404

from apps.custody.models import Account, AccountKind, Cebur
from apps.custody.queries import accounts
from apps.otc.models import Consent
from apps.participants.models import Organisation, Role, User
from apps.participants.queries.directory import with_role

DEALERS = (Role.MEMBER, Role.INVESTOR, Role.TRADER, Role.ISSUER, Role.COORDINATOR)
# They read all their firm's dealing.
INSIDERS = (*DEALERS, Role.BACK_OFFICE, Role.COMPLIANCE)
# A brokerage's contracts deal only through their instructions.
_DEALING_KINDS = (AccountKind.OWN, AccountKind.CLIENT)


class Counterparty(NamedTuple):
    organisation: Organisation
    we_answer: bool
    answers_us: bool


def find_firm(user: User) -> int:
    """Returns the id of the firm whose dealing this user may read. For anyone else that dealing does not exist."""
    if user.viewing_role not in INSIDERS:
        raise Http404
    return user.organisation_id


def may_deal(user: User) -> bool:
    return user.acting_role in DEALERS


def list_dealers(*organisation_ids: int) -> QuerySet[User]:
    return accounts.holders_of(*organisation_ids).filter(role__in=DEALERS)


def list_others(user: User) -> QuerySet[Organisation]:
    return with_role(*DEALERS).exclude(id=find_firm(user))


def list_answering(user: User) -> QuerySet[Organisation]:
    """Returns the firms that have agreed to be asked for quotes by this user's."""
    return list_others(user).filter(id__in=Consent.objects.filter(asker=find_firm(user)).values("dealer"))


def list_counterparties(user: User) -> list[Counterparty]:
    answered = set(Consent.objects.filter(dealer=find_firm(user)).values_list("asker", flat=True))
    answering = set(list_answering(user).values_list("id", flat=True))
    return [Counterparty(one, one.id in answered, one.id in answering) for one in list_others(user)]


def list_accounts(user: User) -> QuerySet[Account]:
    return accounts.accounts(user).filter(kind__in=_DEALING_KINDS)


def list_own_account_ids(organisation_id: int) -> QuerySet[Account, int]:
    rows = Account.objects.filter(organisation_id=organisation_id, kind__in=_DEALING_KINDS)
    return rows.order_by("client").values_list("id", flat=True)


def list_notes() -> QuerySet[Cebur]:
    """A note that awaits its issuer's notice is secret, and a ticket would tell of it."""
    live = Cebur.objects.filter(security__ended_on=None, security__awaits_notice=False)
    return live.select_related("security").order_by("security__symbol")
