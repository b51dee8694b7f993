"""A load of ACME's that waits and a note of its that was loaded, and who may reach each route."""

from apps.custody.models import Cebur
from tests.access.audiences import OPERATOR, SUPERVISORS, by_name
from tests.treasury.sheets import FIXED, load, submit

ISSUERS = {"issuer", "other_issuer"}
TREASURY = by_name(
    [
        (ISSUERS, "debt debt-template-file api:debt-template-file"),
        (ISSUERS, "api:debt api:debt-payments api:maturities api:past-costs"),
        ({"issuer"}, "roll-over api:roll-over load-debt api:load-debt api:debt-sheet withdraw-load api:withdraw-load"),
        (ISSUERS | SUPERVISORS, "debt-loads api:debt-loads"),
        ({"issuer"} | SUPERVISORS, "debt-load api:debt-load"),
        (OPERATOR, "api:confirm-load decline-load api:decline-load undo-load api:undo-load"),
    ]
)


def a_load(market):
    """Returns the values for the routes' arguments."""
    load(market, FIXED | {"maturity_date": "2027-06-03", "issue_date": "2026-12-03"})
    waiting = submit(market, FIXED | {"ticker": "ACME 26-3", "holder": "Canario", "held": "765432"})
    return {
        "note_id": Cebur.objects.get().pk,
        "load_id": waiting.id,
        "programme_id": market.programme.id,
        "extension": "csv",
    }
