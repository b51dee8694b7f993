"""A placed deal's signed record. It is made from rows that never change, so it is signed when it is asked for."""

from django.http import Http404

from apps.awards.rules import direct_record
from apps.awards.rules.summary import text
from apps.core import clock, downloads, keys
from apps.core.downloads import File
from apps.core.signing import instant
from apps.direct import queries
from apps.direct.models import Deal
from apps.participants.models import User


def sign_record(user: User, deal: Deal) -> File:
    """A buyer's copy has its own purchase alone."""
    issue = deal.issue
    rows = queries.show_deal(user, deal, clock.now()).rows if issue.is_decided else []
    purchases = [
        {"buyer": purchase.name, "amount": text(purchase.amount), "confirmed_at": instant(at), "cash": text(cash)}
        for purchase, _answer, at, cash, *_rights in rows
        if at and cash is not None
    ]
    if not purchases:
        raise Http404
    result = issue.result
    record = {
        "format": direct_record.FORMAT,
        "version": direct_record.VERSION,
        "scope": direct_record.OWN if user.is_bidder else "whole",
        "terms": issue.terms,
        "terms_hash": issue.terms_hash,
        "suspensions": [],
        "decision": {"at": instant(result.decided_at), "reference_rate": text(result.reference_rate)},
        **({"conditions": result.conditions} if result.conditions else {}),
        "result": {name: result.figures[name] for name in ("amount", "rate", "price")},
        "purchases": purchases,
    }
    return downloads.document(f"acta {issue}", keys.sign(record))
