"""What anyone may see without signing in."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from apps.awards import wording
from apps.awards.files import public_file
from apps.awards.forms import VerifyForm
from apps.awards.queries import results
from apps.awards.rules import record as formats
from apps.awards.rules import verification
from apps.bids.rules.chain import RECEIPT_FORMAT
from apps.convocatorias import wording as terms
from apps.convocatorias.models import LIVE
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core import clock, keys
from apps.core.downloads import File, respond
from apps.core.forms import posted
from apps.core.pages import page_of
from apps.core.refusals import Refusal
from apps.core.signing import Document

LARGEST_UPLOAD = 10 * 2**20


@login_not_required
def board(request: HttpRequest) -> HttpResponse:
    now, rows = clock.now(), auctions.public()
    page = page_of(request, results.with_results(rows.exclude(state__in=LIVE)), 25)
    context = {
        "now": now,
        "live": [frame.standing(auction, now) for auction in rows.filter(state__in=LIVE).reverse()],
        "past": [frame.standing(auction, now) for auction in page],
        "page": page,
        "is_public": True,
    }
    return render(request, "awards/public.html", context)


@login_not_required
def auction(request: HttpRequest, auction_id: int) -> HttpResponse:
    found = get_object_or_404(auctions.public(), id=auction_id)
    result = results.result(found)
    context = {
        **frame.standing(found, clock.now()),
        "sections": terms.sections(found),
        "taking_part": terms.taking_part(),
        "result": result,
        "headline": wording.headline(result) if result else [],
        "details": wording.details(result) if result else [],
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


def _upload(form: VerifyForm, name: str, kind: str) -> Document | None:
    if not (upload := form.cleaned_data[name]):
        return None
    try:
        if upload.size <= LARGEST_UPLOAD:
            return verification.read(upload.read(), kind)
        form.add_error(name, _("The file is larger than 10 MB. Check it with `cebur verify`."))
    except Refusal as refusal:
        form.add_error(name, refusal.detail(_))
    return None


@login_not_required
def verify(request: HttpRequest) -> HttpResponse:
    """It pins this server's keys, and stores nothing."""
    form = VerifyForm(posted(request), request.FILES or None)
    context: Document = {"form": form, "key": keys.public_key(), "earlier_keys": keys.earlier_keys()}
    if form.is_valid():
        record, receipt = _upload(form, "record", formats.FORMAT), _upload(form, "receipt", RECEIPT_FORMAT)
        if record and not form.errors:
            checks = verification.verify(record, receipt=receipt, key=keys.public_key(), also=keys.earlier_keys())
            context |= {"report": verification.report(checks, _), "record": record, "receipt": receipt}
    return render(request, "awards/verify.html", context)
