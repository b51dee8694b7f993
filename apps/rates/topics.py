"""What pages that show reference data listen to."""

# Any series or value has changed. A page that followed each series' topic would miss one that is added later.
ANY_SERIES = "series"
# A fetch has ended, or what it holds has changed. Only the desk follows it.
FETCH = "fetch"


def series(code: str) -> str:
    """The series has a new or a corrected value."""
    return f"rates:{code}"
