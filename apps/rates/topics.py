"""What pages that show reference data listen to."""


def series(code: str) -> str:
    """The series has a new or a corrected value."""
    return f"rates:{code}"


# A series was added, or a fetch ended. Only the desk's pages follow the second.
CATALOGUE = "series"
FETCH = "fetch"
