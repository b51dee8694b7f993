"""What anyone may see without signing in."""

from datetime import datetime
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from apps.awards import wording
from apps.awards.files import public_file
from apps.awards.forms import VerifyForm
from apps.awards.queries import disclosure, results
from apps.awards.rules import signed_files, verdict, verification
from apps.awards.rules.signed_files import RECEIPT, RECORD, Kind
from apps.awards.tables.auctions import PublicAuctionTable
from apps.convocatorias import wording as terms
from apps.convocatorias.models import LIVE, Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core import clock, keys
from apps.core.downloads import File, respond
from apps.core.forms import posted
from apps.core.pages import later
from apps.core.refusals import Refusal
from apps.core.signing import Document

LARGEST_UPLOAD = 10 * 2**20


def _public_auctions() -> QuerySet[Auction]:
    return auctions.public().annotate(is_announced=disclosure.has_notice("id"))


def _public_standing(auction: Any, now: datetime) -> dict[str, Any]:
    """Gives the standing of a row of `_public_auctions`, and its result once the issuer has published it."""
    standing = frame.standing(auction, now)
    if auction.is_decided and not auction.is_announced:
        return standing | {"phase": None, "awaits_notice": True}
    return standing | {"result": results.result(auction)}


@login_not_required
def board(request: HttpRequest) -> HttpResponse:
    now = clock.now()
    rows = _public_auctions()
    live = rows.filter(state__in=LIVE).reverse()
    context = {
        "now": now,
        "live": later(lambda: [frame.standing(auction, now) for auction in live]),
        "past": PublicAuctionTable(request, results.with_results(rows.exclude(state__in=LIVE))),
    }
    return render(request, "awards/public.html", context)


@login_not_required
def auction(request: HttpRequest, auction_id: int) -> HttpResponse:
    found = get_object_or_404(_public_auctions(), id=auction_id)
    context = _public_standing(found, clock.now())
    if result := context.get("result"):
        context |= {"headline": wording.headline(result), "details": wording.details(result)}
    context |= {
        "sections": terms.sections(found),
        "taking_part": terms.taking_part(),
        "events": auctions.happened(found),
    }
    return render(request, "awards/public_auction.html", context)


@login_not_required
@require_safe
def file(request: HttpRequest, auction_id: int, name: str) -> HttpResponse:
    return respond(public_file(get_object_or_404(auctions.public(), id=auction_id), name))


@login_not_required
def key(request: HttpRequest) -> HttpResponse:
    lines = "".join(f"{one}\n" for one in (keys.public_key(), *keys.earlier_keys()))
    return respond(File("cebur-key.txt", lines.encode(), "text/plain"))


def _read_upload(form: VerifyForm, name: str, kind: Kind) -> Document | None:
    if not (upload := form.cleaned_data[name]):
        return None
    try:
        if upload.size <= LARGEST_UPLOAD:
            return signed_files.read(upload.read(), kind)
        form.add_error(name, _("The file is larger than 10 MB. Check it with `cebur verify`."))
    except Refusal as refusal:
        form.add_error(name, refusal.detail(_))
    return None


@login_not_required
def verify(request: HttpRequest) -> HttpResponse:
    """Checks a record against this server's keys. It stores nothing."""
    form = VerifyForm(posted(request), request.FILES or None)
    context: Document = {"form": form, "key": keys.public_key(), "earlier_keys": keys.earlier_keys()}
    if form.is_valid():
        context |= _check_uploads(form)
    return render(request, "awards/verify.html", context)


def _check_uploads(form: VerifyForm) -> Document:
    """Returns the record and its report, or nothing if a file cannot be read."""
    record = _read_upload(form, "record", RECORD)
    receipt = _read_upload(form, "receipt", RECEIPT)
    if not record or form.errors:
        return {}
    checks = verification.verify(
        record, receipt=receipt, key=keys.public_key(), also=keys.earlier_keys(), is_from_anyone=True
    )
    return {"report": verdict.report(record, checks, _, any_key=False), "record": record}
