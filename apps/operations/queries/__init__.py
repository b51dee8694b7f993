from apps.operations.queries.status import Reading, readings, unset

__all__ = ["Reading", "readings", "unset"]
