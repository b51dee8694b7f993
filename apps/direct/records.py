"""A placed deal's record and a confirmation's receipt. Their rows never change, so each is signed when asked for."""

from django.http import Http404
from django.utils.translation import gettext as _

from apps.awards.rules import direct_record
from apps.awards.rules.summary import text
from apps.core import clock, downloads, figures, keys, pdf
from apps.core.downloads import File
from apps.core.signing import instant
from apps.direct import queries, wording
from apps.direct.models import Answer, Deal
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


def sign_receipt(user: User, deal: Deal, number: int | None, extension: str) -> File:
    """Returns the receipt of a confirmed purchase, whatever became of the deal.

    A buyer gets only its own, and needs no `number`.
    """
    downloads.require(extension, ("json", "pdf"))
    shown = queries.show_deal(user, deal, clock.now(), with_cash=False)
    is_own = number is None and user.is_bidder
    row = next((row for row in shown.rows if is_own or row.purchase.number == number), None)
    if row is None or row.answer != Answer.CONFIRMED or row.answered_at is None:
        raise Http404
    issue = deal.issue
    receipt = {
        "format": direct_record.RECEIPT_FORMAT,
        "version": direct_record.VERSION,
        "auction": issue.id,
        "ticker": issue.ticker,
        "terms_hash": issue.terms_hash,
        "rate": text(deal.rate),
        "buyer": row.purchase.name,
        "amount": text(row.purchase.amount),
        "confirmed_at": instant(row.answered_at),
    }
    signed = keys.sign(receipt)
    title = f"acuse {issue} {number or ''}"
    if extension == "json":
        return downloads.document(title, signed)
    received = (_("Received"), f"{figures.day(row.answered_at)}, {figures.stamp(row.answered_at)}")
    context = {
        "auction": issue,
        "heading": _("Receipt of a confirmation"),
        "facts": [*wording.state_purchase(shown, row), received],
        "effect": _("This confirmation is irrevocable. It binds nobody if the placement is withdrawn or lapses."),
        "signed": signed,
    }
    return downloads.named(title, "pdf", pdf.render("pdf/signed_facts.html", context))
