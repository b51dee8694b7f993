def brokerage(organisation_id: int) -> str:
    """Says only that one of its orders changed."""
    return f"brokerage:{organisation_id}"


def contract(contract_id: int) -> str:
    return f"contract:{contract_id}"
