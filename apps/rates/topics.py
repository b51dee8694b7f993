"""What pages that show reference data listen to. Every user may hear these."""


def series(code: str) -> str:
    """The series has a new or a corrected value."""
    return f"rates:{code}"
