"""What the trading screen listens to."""

SUPERVISION = "supervision"


def venue(venue_id: int) -> str:
    """Something that every member can see has changed."""
    return f"venue:{venue_id}"


def member(organisation_id: object) -> str:
    return f"member:{organisation_id}"
