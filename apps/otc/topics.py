"""Each is one firm's alone, so that a dealer cannot time its rivals' quotes."""

SUPERVISED = "otc-trades:all"


def incoming(organisation_id: int) -> str:
    return f"otc-incoming:{organisation_id}"


def asked(organisation_id: int) -> str:
    return f"otc-asked:{organisation_id}"


def tickets(organisation_id: int) -> str:
    return f"otc-tickets:{organisation_id}"


def trades(organisation_id: int) -> str:
    return f"otc-trades:{organisation_id}"
