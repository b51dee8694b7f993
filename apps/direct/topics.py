def party(organisation_id: int) -> str:
    """A direct placement of this issuer or lead has moved. A buyer hears only its firm's own topic."""
    return f"direct:{organisation_id}"
