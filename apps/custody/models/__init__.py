from apps.custody.models.ledger import Account, AccountKind, Balance, Commitment, Entry, Movement, Reservation, Transfer
from apps.custody.models.securities import Call, Cebur, Kind, Period, Security
from apps.custody.models.settlements import OPEN, Hold, Lack, Loan, LoanAnswer, LoanState, Settlement, Status

__all__ = [
    "OPEN",
    "Account",
    "AccountKind",
    "Balance",
    "Call",
    "Cebur",
    "Commitment",
    "Entry",
    "Hold",
    "Kind",
    "Lack",
    "Loan",
    "LoanAnswer",
    "LoanState",
    "Movement",
    "Period",
    "Reservation",
    "Security",
    "Settlement",
    "Status",
    "Transfer",
]
