"""The signed papers of a contract, which its client may always have a copy of."""

from django.db import transaction

from apps.core import audit, clock
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.orders.models import Agreement, Contract
from apps.participants.access import require
from apps.participants.models import Role, User

LARGEST = 5 * 2**20


def _require_keeper(by: User, contract: Contract) -> None:
    require(by.role == Role.BACK_OFFICE and contract.brokerage_id == by.organisation_id and not contract.is_own)


@transaction.atomic
def add_agreement(*, by: User, contract: Contract, title: str, content: bytes) -> Agreement:
    """Adds a signed paper to a contract. A repeat returns the one that is already there."""
    _require_keeper(by, contract)
    if not content.startswith(b"%PDF-") or len(content) > LARGEST:
        raise Refusal("not_a_pdf", _("Choose a PDF of up to 5 MB."), attr="content")
    if same := contract.agreements.filter(title=title, content=content, withdrawn_at=None).first():
        return same
    made = contract.agreements.create(title=title, content=content, by=by, at=clock.now())
    audit.record(by, audit.Action.CONTRACT_SAVED, contract.account.number, agreement=made.id)
    return made


@transaction.atomic
def withdraw_agreement(*, by: User, agreement: Agreement) -> None:
    """Hides a paper from its client, and keeps it for the firm. A repeat changes nothing."""
    contract = agreement.contract
    _require_keeper(by, contract)
    if Agreement.objects.filter(id=agreement.id, withdrawn_at=None).update(withdrawn_at=clock.now()):
        audit.record(by, audit.Action.CONTRACT_SAVED, contract.account.number, agreement=agreement.id, active=False)
