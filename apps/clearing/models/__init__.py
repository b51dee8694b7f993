from apps.clearing.models.actions import (
    Action,
    ActionKind,
    ActionState,
    ClientNews,
    Exercise,
    Warrant,
    WarrantAdjustment,
)
from apps.clearing.models.trades import Basis, Cursor, Review, ReviewState

__all__ = [
    "Action",
    "ActionKind",
    "ActionState",
    "Basis",
    "ClientNews",
    "Cursor",
    "Exercise",
    "Review",
    "ReviewState",
    "Warrant",
    "WarrantAdjustment",
]
