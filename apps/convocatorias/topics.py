"""What an auction's pages listen to. A bid wakes only those who may know of it."""

BOARD = "auctions"


def state(auction_id: int) -> str:
    return f"auction:{auction_id}"


def book(auction_id: int) -> str:
    return f"book:{auction_id}"


def extension(auction_id: int) -> str:
    """A later close was asked for or declined, which only the parties know."""
    return f"extension:{auction_id}"


def bids(organisation_id: int) -> str:
    """A firm has sent bids, in any auction."""
    return f"bids:{organisation_id}"


def bidder(organisation_id: int) -> str:
    """Anything else of a firm's own has changed, such as its code."""
    return f"bidder:{organisation_id}"


def pad(organisation_id: int) -> str:
    """A firm's unsent orders, its sets that await release or its limits have changed."""
    return f"pad:{organisation_id}"


def party(organisation_id: int) -> str:
    """Something that no bidder knows of has changed for an issuer or a coordinator, such as a direct placement."""
    return f"party:{organisation_id}"
