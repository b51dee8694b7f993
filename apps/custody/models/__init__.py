from apps.custody.models.ledger import (
    HOLDING,
    Account,
    AccountKind,
    Balance,
    Commitment,
    Entry,
    Movement,
    Reservation,
    Transfer,
)
from apps.custody.models.payouts import Payout, PayoutKind
from apps.custody.models.securities import Call, Cebur, Kind, Period, Security
from apps.custody.models.settlements import OPEN, Depositor, Hold, Lack, Loan, LoanAnswer, LoanState, Settlement, Status

__all__ = [
    "HOLDING",
    "OPEN",
    "Account",
    "AccountKind",
    "Balance",
    "Call",
    "Cebur",
    "Commitment",
    "Depositor",
    "Entry",
    "Hold",
    "Kind",
    "Lack",
    "Loan",
    "LoanAnswer",
    "LoanState",
    "Movement",
    "Payout",
    "PayoutKind",
    "Period",
    "Reservation",
    "Security",
    "Settlement",
    "Status",
    "Transfer",
]
