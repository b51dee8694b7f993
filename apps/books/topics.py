"""What a book's pages listen to. An order wakes only those who may know of it."""


def state(book_id: int) -> str:
    return f"deal:{book_id}"


def demand(book_id: int) -> str:
    """Its orders, rate or allotments, which only the issuer and the leads hear of."""
    return f"demand:{book_id}"
