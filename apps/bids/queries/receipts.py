from apps.bids.models import Submission
from apps.bids.queries.bids import bids_of
from apps.bids.rules.receipt import Heading, Sealed, receipt
from apps.core import keys
from apps.core.signing import Document


def signed_receipt(submission: Submission) -> Document:
    """Builds and signs a receipt.

    Until the key is replaced it is the same as when the bids were taken, as Ed25519 is deterministic.
    """
    auction = submission.auction
    heading = Heading(
        str(submission.id),
        auction.id,
        auction.ticker,
        auction.terms_hash,
        auction.is_rehearsal,
        submission.organisation_id,
        submission.bidder_name,
        submission.channel,
    )
    sealed = [Sealed(bid.offer, bid.salt, bid.owner_salt, bid.commitment) for bid in bids_of(submission)]
    first = submission.first_folio
    previous = submission.previous_link
    at = submission.received_at
    unit = auction.amount_unit
    return keys.sign(receipt(heading, sealed, first_folio=first, received_at=at, previous=previous, unit=unit))
