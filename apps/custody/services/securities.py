"""The register of securities."""

import re
from datetime import date

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Cebur, Kind, Security
from apps.custody.services.accounts import require_current
from apps.notes.rules.terms import Terms
from apps.notes.rules.terms_text import write_terms
from apps.participants.models import Organisation

# What follows the issuer's code in a CEBUR's ticker.
NOTE_SERIES = "[0-9]{5,}|[0-9]{2}(-[0-9]+)?U?"


def clean_symbol(typed: str) -> str:
    symbol = " ".join(typed.upper().split())
    if not re.fullmatch(r"[A-Z0-9&Ñ][A-Z0-9&Ñ*+. -]{0,19}", symbol):
        message = _("A symbol is up to 20 letters, digits and spaces, like ACME A.")
        raise Refusal("symbol_invalid", message, attr="symbol")
    return symbol


def register(*, symbol: str, name: str, kind: str, issuer_id: int | None) -> Security:
    """Registers a security. One that exists keeps its name and kind, and only gains an issuer if it had none."""
    terms = {"name": name[:150], "kind": kind, "issuer_id": issuer_id}
    security, _is_new = Security.objects.get_or_create(symbol=clean_symbol(symbol), defaults=terms)
    require_current(security)
    if issuer_id and security.issuer_id is None:
        security.issuer_id = issuer_id
        security.save(update_fields=["issuer"])
    return security


def refuse_ticker(symbol: str, attr: str) -> None:
    """Refuses a symbol shaped like a CEBUR's ticker. Whoever took one would be handed its titles, or its debt."""
    if re.fullmatch(rf"\S+ ({NOTE_SERIES})", symbol):
        raise Refusal("symbol_reserved", _("A symbol of this shape is kept for CEBURs."), attr=attr)


def register_note(*, symbol: str, issuer: Organisation, terms: Terms, loaded_on: date | None = None) -> Cebur:
    """Creates a note with no titles. Each of its issues then adds some."""
    security = register(symbol=symbol, name=issuer.name, kind=Kind.CEBUR, issuer_id=issuer.id)
    if (security.kind, security.issuer_id) != (Kind.CEBUR, issuer.id):
        raise ValueError(f"{security} is already another security")
    return Cebur.objects.create(
        security=security,
        stored_terms=write_terms(terms),
        issue_date=terms.issue_date,
        maturity_date=terms.maturity_date,
        reference=terms.reference,
        loaded_on=loaded_on,
    )
