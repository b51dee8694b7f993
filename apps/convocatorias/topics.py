"""What an auction's pages listen to. A bid wakes only those who may know of it."""

BOARD = "auctions"


def state(auction_id: int) -> str:
    return f"auction:{auction_id}"


def book(auction_id: int) -> str:
    return f"book:{auction_id}"


def bidder(organisation_id: int) -> str:
    return f"bidder:{organisation_id}"
