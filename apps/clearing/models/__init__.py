from apps.clearing.models.actions import Action, ActionKind, ActionState, Exercise, Warrant, WarrantAdjustment
from apps.clearing.models.trades import Basis, Cursor, Review, ReviewState

__all__ = [
    "Action",
    "ActionKind",
    "ActionState",
    "Basis",
    "Cursor",
    "Exercise",
    "Review",
    "ReviewState",
    "Warrant",
    "WarrantAdjustment",
]
