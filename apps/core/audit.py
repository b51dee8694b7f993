"""The audit trail, written in the same transaction as the change that it records."""

from django.contrib.auth.base_user import AbstractBaseUser
from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.core.models import AuditEntry


class Action(TextChoices):
    SIGNED_IN = "signed_in", _("Signed in")
    SIGN_IN_FAILED = "sign_in_failed", _("Failed sign-in")
    LOCKED_OUT = "locked_out", _("Lock-out after wrong guesses")
    PASSWORD_CHANGED = "password_changed", _("Password changed")
    ACCESS_RESET = "access_reset", _("Access reset")
    TWO_STEP_CHANGED = "two_step_changed", _("Two-step sign-in changed")
    SECOND_STEP_REFUSED = "second_step_refused", _("Wrong sign-in code")
    RECOVERY_CODE_USED = "recovery_code_used", _("Recovery code used")
    POLICY_SET = "policy_set", _("Sign-in rules set")
    USER_INVITED = "user_invited", _("User invited")
    USER_CHANGED = "user_changed", _("User changed")
    TOKEN_CREATED = "token_created", _("API token created")
    TOKEN_REVOKED = "token_revoked", _("API token revoked")
    ORGANISATION_SAVED = "organisation_saved", _("Organisation saved")
    CREDIT_LINE_SET = "credit_line_set", _("Credit line set")
    CALENDAR_CHANGED = "calendar_changed", _("Calendar changed")
    REFERENCE_PUBLISHED = "reference_published", _("Reference rate published")
    REFERENCE_ENTERED = "reference_entered", _("Reference rate entered with a decision")
    VECTOR_UPLOADED = "vector_uploaded", _("Price vector uploaded")
    SERIES_SAVED = "series_saved", _("Series saved")
    FETCHED_VALUE_DISMISSED = "fetched_value_dismissed", _("Fetched value left unstored")
    DESK_CONTACT_SET = "desk_contact_set", _("Control desk's contact set")
    PROGRAMME_SAVED = "programme_saved", _("Programme saved")
    SYNDICATE_CHANGED = "syndicate_changed", _("Syndicate changed")
    DRAFT_SAVED = "draft_saved", _("Draft saved")
    DRAFT_DELETED = "draft_deleted", _("Draft deleted")
    COSTS_SET = "costs_set", _("Costs of an issue set")
    PDF_ATTACHED = "pdf_attached", _("PDF attached")
    PDF_REMOVED = "pdf_removed", _("Attached PDF removed")
    DEBT_SUBMITTED = "debt_submitted", _("Existing debt submitted")
    DEBT_LOADED = "debt_loaded", _("Existing debt loaded")
    DEBT_UNDONE = "debt_undone", _("Load of existing debt undone")
    DEBT_DROPPED = "debt_dropped", _("Existing debt declined or withdrawn")
    ISIN_RECORDED = "isin_recorded", _("ISIN recorded")
    AUCTION_EVENT = "auction_event", _("Auction event")
    CODE_REISSUED = "code_reissued", _("Operation code reissued")
    CODE_REFUSED = "code_refused", _("Wrong operation code")
    BIDS_RECEIVED = "bids_received", _("Bids received")
    BOOK_VIEWED = "book_viewed", _("Book viewed")
    BID_STRUCK = "bid_struck", _("Bid struck out")
    TOP_UP_OFFERED = "top_up_offered", _("Offer to complete the issue")
    DECISION_PROPOSED = "decision_proposed", _("Decision proposed")
    BOOK_REVISED = "book_revised", _("Guidance sent")
    BOOK_ORDER_RECEIVED = "book_order_received", _("Order for a book received")
    BOOK_INVESTOR_SAVED = "book_investor_saved", _("Investor of a book described")
    BOOK_DUPLICATE_RULED = "book_duplicate_ruled", _("Repeated RFC settled")
    BOOK_CLOSED = "book_closed", _("Book closed")
    BOOK_POSTPONED = "book_postponed", _("Book postponed after an outage")
    BOOK_PRICED = "book_priced", _("Rate of a book set")
    BOOK_ALLOTTED = "book_allotted", _("Tranche allotted")
    CLIENTS_ASSIGNED = "clients_assigned", _("Award assigned to clients")
    CLIENT_CORRECTED = "client_corrected", _("A bid's client corrected")
    REGISTER_CHANGED = "register_changed", _("Register of clients changed")
    VENUE_SAVED = "venue_saved", _("Venue saved")
    LISTING_SAVED = "listing_saved", _("Listing saved")
    MEMBERSHIP_SET = "membership_set", _("Membership set")
    DIRECT_STEP = "direct_step", _("A party acted on a direct placement")
    EXTENSION_ASKED = "extension_asked", _("Extension asked for")
    EXTENSION_DECLINED = "extension_declined", _("Extension declined")
    SUSPENSION_SET = "suspension_set", _("Suspension set or lifted")
    ORDER_AMEND_SENT = "order_amend_sent", _("Amendment of an order sent")
    ORDER_CANCEL_SENT = "order_cancel_sent", _("Cancellation of an order sent")
    JOURNAL_EXPORTED = "journal_exported", _("Journal exported")
    ACCOUNT_OPENED = "account_opened", _("Account opened")
    LEDGER_MOVED = "ledger_moved", _("Deposit, withdrawal or transfer")
    RESERVATION_SET = "reservation_set", _("Reservation made or released")
    OTC_TRADED = "otc_traded", _("Trade over the counter")
    OTC_CANCELLED = "otc_cancelled", _("Trade over the counter cancelled")
    LOAN_CHANGED = "loan_changed", _("Securities loan")
    SETTLEMENT_DROPPED = "settlement_dropped", _("Settlement given up")
    DEPOSITOR_SET = "depositor_set", _("Way of settling set")
    DEPOSITORY_INSTRUCTED = "depository_instructed", _("File for the depository made")
    DEPOSITORY_CONFIRMED = "depository_confirmed", _("Depository's confirmations uploaded")
    PLACEMENT_CHANGED = "placement_changed", _("Placement")
    REPRESENTATIVE_APPOINTED = "representative_set", _("Common representative appointed")
    NOTE_NOTICE_PUBLISHED = "note_notice_published", _("Notice to holders published")
    HOLDERS_VIEWED = "holders_viewed", _("List of holders viewed")
    NOTE_CALLED = "note_called", _("Call of a note announced")
    NOTE_PAID_IN_PART = "note_paid_in_part", _("Part payment of a note")
    TAX_YEAR_SET = "tax_year_set", _("Yearly rate of ISR set")
    ACCOUNT_TAX_SET = "account_tax_set", _("Account marked taxable or exempt")
    STABILISATION_REPORTED = "stabilisation_reported", _("Stabilisation reported")
    SPECIAL_TRADE = "special_trade", _("Special trade")
    SESSION_MANAGED = "session_managed", _("Session managed")
    ORDERS_VIEWED = "orders_viewed", _("A member's orders viewed")
    ORDERS_PURGED = "orders_purged", _("Orders cancelled by the exchange")
    LIMITS_SET = "limits_set", _("Limits set")
    CERTIFICATE_ISSUED = "certificate_issued", _("Certificate of prices issued")
    TRADE_REVIEW = "trade_review", _("Trade review")
    CORPORATE_ACTION = "corporate_action", _("Corporate action")
    RIGHT_EXERCISED = "right_exercised", _("Right exercised")
    STATISTICS_UPLOADED = "statistics_uploaded", _("Routing statistics uploaded")
    BROKERAGE_SAVED = "brokerage_saved", _("Brokerage's settings saved")
    CLIENT_SAVED = "client_saved", _("Client saved")
    CONTRACT_SAVED = "contract_saved", _("Contract saved")
    CLIENTS_IMPORTED = "clients_imported", _("Clients imported")
    LOG_EXPORTED = "log_exported", _("Instructions exported")
    FIX_SESSION_SAVED = "fix_session_saved", _("FIX session saved")


def record(
    actor: AbstractBaseUser | None, action: Action, subject: object, *, auction_id: int | None = None, **detail: object
) -> None:
    """Adds an entry. With no actor, the clock did it, or the console, or someone who was not signed in."""
    AuditEntry.objects.create(
        at=clock.Now(),
        actor=actor.get_username() if actor else "",
        action=action,
        subject=str(subject)[:200],
        auction_id=auction_id,
        detail={name: str(value) for name, value in detail.items()},
    )
