"""An auction in which every route has something to show, and who may reach each."""

from apps.bids.models import FirmLimits
from apps.bids.services import desk
from apps.bids.services.intake import Origin
from apps.clients.services import register
from apps.convocatorias.services.papers import attach_pdf
from apps.core.downloads import File
from apps.dealing.services.entry import add_order
from apps.rates.services.series import add_series
from tests.access.audiences import (
    ALFAS_BID,
    ALFAS_FIRM,
    ALL_PARTIES,
    ANYONE,
    BOOK,
    DESK,
    IN_THE_AUCTION,
    INVITED,
    MEMBERS,
    NOBODY,
    OPERATOR,
    OVERSEERS,
    PARTIES,
    SETTLEMENT,
    SUPERVISORS,
    USERS,
    by_name,
)
from tests.market import TUESDAY, M, blank_pdf, draft, key

REGISTER_SECRETS = ["Jilguero", "JIL-4321", "87,654,300", "87654300"]
FILES = {
    "convocatoria.pdf": IN_THE_AUCTION,
    "form.xlsx": IN_THE_AUCTION,
    "book.csv": BOOK | INVITED,
    "book.xlsx": BOOK | INVITED,
    "book.pdf": BOOK,
    "letter.pdf": {"alfa", "beta"},
    "confirmation-own.pdf": {"beta"},
    "confirmations.zip": {"alfa", "beta"},
    "result-notice.pdf": IN_THE_AUCTION,
    "placement-notice.pdf": IN_THE_AUCTION,
    "settlement.csv": SETTLEMENT,
    "record.json": BOOK | INVITED,
}

# One auction of ACME's, in which alfa bids through the desk.
_PRIMARY = [
    (ANYONE, "health sign-in sign-out language forgot-password public public-auction public-file verify public-key"),
    (ANYONE, "api:schema api:docs open-link second-step bases"),
    (SUPERVISORS, "status api:status api:metrics api:access-policy"),
    (OPERATOR, "access-policy second-approver api:second-approver"),
    ({"issuer"}, "api:proposals"),
    (NOBODY, "setup choose-password demo-role demo-rehearsal demo-win-and-sell"),
    (USERS, "home board-stream feeds auctions calendar references notices account password two-step"),
    (USERS, "api:me api:credit api:tokens api:organisations api:credit-lines api:notices api:auctions api:programmes"),
    (USERS, "api:calendar api:references api:history api:desk-contact"),
    ({"alfa"}, "notice revoke-token api:notice api:token"),
    (OPERATOR, "new-organisation edit-organisation invite credit-line user reset-access api:reset-access"),
    (OVERSEERS, "organisations"),
    (OVERSEERS | ALFAS_FIRM, "organisation api:users api:user"),
    (OVERSEERS | ALL_PARTIES | ALFAS_FIRM, "api:organisation api:credit-line"),
    ({"auditor"}, "audit api:audit audit-file api:audit-file"),
    (NOBODY, "firm-data api:firm-data"),
    (OVERSEERS | ALL_PARTIES, "programmes"),
    (OVERSEERS | PARTIES, "api:programme api:syndicate"),
    ({"operator", "issuer", "other_issuer"}, "new-programme"),
    ({"operator", "issuer"}, "edit-programme syndicate"),
    (ALL_PARTIES, "new-auction"),
    (ALL_PARTIES | INVITED | {"outsider"}, "history history-file api:history-file"),
    (IN_THE_AUCTION, "comparables api:comparables"),
    (INVITED | {"outsider"}, "api:hit-rate"),
    (IN_THE_AUCTION, "auction stream terms progress result"),
    (IN_THE_AUCTION, "api:auction api:participants api:timeline api:outages api:result api:checklist"),
    (PARTIES, "edit-auction link delete-auction outage cutoff strike"),
    (PARTIES, "api:link api:resolve api:strike api:preview api:decision"),
    (PARTIES, "isin api:isin"),
    (PARTIES, "extension api:extension-request"),
    ({"issuer"}, "api:extension-answer"),
    (IN_THE_AUCTION, "api:extensions"),
    (PARTIES, "issue-costs api:issue-costs attachments"),
    (IN_THE_AUCTION, "attachment-file api:attachment-file api:attachments"),
    (ANYONE, "public-attachment-file"),
    (USERS, "api:rating-scales"),
    ({"issuer"}, "publish api:publish"),
    # Both are told that nothing is due yet. Only the issuer can publish the notice.
    (PARTIES, "duty api:duty"),
    ({"coordinator"}, "top-up api:top-up accept-line api:accept-line"),
    (DESK, "upload-references api:upload-references api:preview-references"),
    (DESK, "fetch-references review-fetched api:fetch-references api:dismiss-fetched"),
    (OPERATOR, "new-series edit-series"),
    (USERS, "rates-stream series api:series-list api:series api:series-gaps"),
    (USERS, "calculator api:note-schedule api:note-price"),
    (DESK, "desk-index desk-contact desk reissue api:reissue api:desk-bids"),
    (INVITED, "bid api:operation-code"),
    (INVITED | {"outsider"}, "pad save-orders send-orders firm-limits"),
    (INVITED | {"outsider"}, "api:pad api:send-orders api:firm-limits api:held-sets"),
    (INVITED | {"outsider"} | DESK, "api:board"),
    (INVITED | {"outsider"}, "api:board-tranches"),
    ({"alfa"}, "held-set api:pad-order api:held-set api:release-set api:decline-set"),
    (INVITED | DESK, "api:sheet"),
    (INVITED | DESK | BOOK, "api:bids"),
    (INVITED | BOOK, "api:awards api:record"),
    (BOOK, "book"),
    (ALFAS_BID, "receipt evidence api:bid api:receipt api:evidence"),
    (MEMBERS, "clients api:clients"),
    ({"alfa"}, "correct-client api:correct-client"),
    (INVITED, "api:award-confirmations"),
    (INVITED | {"outsider"}, "awards awards-stream awards-file api:day-awards api:awards-file"),
    (SETTLEMENT, "settlement api:settlement"),
    # Each firm has a register of its own.
    (
        INVITED | {"outsider"},
        "client-register new-registered-client import-register register-file register-template-file",
    ),
    (INVITED | {"outsider"}, "api:client-register api:register-sheet api:import-register api:register-file"),
    (INVITED | {"outsider"}, "api:limit-issuers"),
    ({"alfa"}, "registered-client edit-registered-client api:registered-client api:client-limits"),
    # Only for an administrator, whom `test_permissions.py` walks.
    (NOBODY, "client-limits"),
]
PRIMARY = by_name(_PRIMARY)
PRIMARY |= {f"file {file}": audience for file, audience in FILES.items()}
# The API serves files through the same function, so the slow PDFs that hold no bid are left out there.
PRIMARY |= {f"api:file {file}": who for file, who in FILES.items() if not ("pdf" in file and who == IN_THE_AUCTION)}


# A reference, an unsent order, a set that awaits release, and a limit.
OWN_SECRETS = ["Gorrion", "23,456,700", "23456700", "34,567,800", "34567800", "987,654,300", "987654300"]


def _a_dealing_desk(market, auction):
    alfa = market.alfa
    alfa.permissions = [*alfa.permissions, "release"]
    alfa.save()
    FirmLimits.objects.create(organisation=alfa.organisation, per_day=987_654_300, release_above=30 * M)
    order = add_order(by=alfa, auction=auction, draft=draft(23_456_700), caller="Gorrion", called_at=None)
    call = {"organisation_id": alfa.organisation_id, "code": market.code(alfa, auction), "key": key()}
    held = desk.key_in(
        by=market.desk, auction=auction, drafts=[draft(34_567_800)], origin=Origin("phone", "Mesa", "G-1"), **call
    )
    return {"order_id": order.id, "held_id": held.id}


def an_auction(market):
    """Returns the values for the routes' arguments."""
    unpublished = market.draft()
    attachment = attach_pdf(by=market.issuer, auction=unpublished, file=File("suplemento.pdf", blank_pdf()))
    auction, alfa = market.open(market.publish(unpublished)), market.alfa
    code = market.code(alfa, auction)
    taken = desk.key_in(
        by=market.desk,
        auction=auction,
        organisation_id=alfa.organisation_id,
        code=code,
        drafts=[draft(12_345_600, "6.83", client="Canario")._replace(reference="Gorrion")],
        origin=Origin("email", "Tesorería"),
        evidence=File("form.txt", b"Canario"),
        key=key(),
    )
    market.bid(market.beta, auction, draft(70 * M, "6.50"), draft(70 * M, "7.10"))
    market.api(alfa)
    tiie_91 = {"code": "tiie_91", "name": "TIIE 91", "sie_id": "", "is_rate": True, "term_days": 91, "is_weekly": False}
    add_series(by=market.operator, **tiie_91)
    entry = register.save_client(by=alfa, name="Jilguero", contract="JIL-4321")
    entry.limits.create(issuer=auction.issuer, amount=87_654_300)
    return {
        "entry_id": entry.id,
        "for register-file": {"extension": "csv"},
        "for register-template-file": {"extension": "csv"},
        "auction": auction,
        "operation_code": code,
        "auction_id": auction.id,
        "folio": 1,
        "attachment_id": attachment.id,
        **_a_dealing_desk(market, auction),
        "series_code": "tiie_91",
        "receipt_id": taken.receipt["receipt"],
        "extension": "json",
        "name": "result_notice",
        "organisation_id": alfa.organisation_id,
        "user_id": alfa.id,
        "programme_id": market.programme.id,
        "notice_id": alfa.notices.earliest("id").id,
        "token_id": alfa.tokens.get().id,
        "for audit-file": {"extension": "csv"},
        "for history-file": {"extension": "csv"},
        "for awards-file": {"day": TUESDAY, "extension": "csv"},
        "for public-file": {"name": "convocatoria"},
    }
