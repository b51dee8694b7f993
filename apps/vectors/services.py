from datetime import date

from django.db import transaction

from apps.core import audit, clock, sql
from apps.core.refusals import Conflict, refuse_any
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import User
from apps.vectors.models import Vector, VendorPrice
from apps.vectors.queries.preview import Line, preview_vector


@transaction.atomic
def upload_vector(
    *, by: User, sheet: bytes, day: date | None = None, is_confirmed: bool = False, version: str = ""
) -> list[VendorPrice]:
    """Stores the prices that are new or differ, all or none, and returns them. The same file twice adds nothing.

    `is_confirmed` answers the preview's doubts, and `version` is the preview's, if one was shown.
    """
    require(by.is_desk)
    sql.fetch("SELECT pg_advisory_xact_lock(hashtext('price vectors'), 0)")
    preview = preview_vector(by, sheet, day)
    if not preview.changes:
        return []
    if version and version != preview.version:
        raise Conflict("prices_changed", _("The stored prices changed after this preview. Check it again."))
    if not is_confirmed:
        refuse_any(preview.doubts)
    vector = Vector.objects.create(by=by, at=clock.now())
    VendorPrice.objects.bulk_create(_build_price(vector, line) for line in preview.changes)
    audit.record(by, audit.Action.VECTOR_UPLOADED, f"#{vector.id}", day=preview.day)
    return list(vector.prices.select_related("security").order_by("id"))


def _build_price(vector: Vector, line: Line) -> VendorPrice:
    mark = line.mark
    assert mark.yield_rate is not None, "The preview refuses a price with no yield."
    return VendorPrice(
        vector=vector,
        security_id=line.security_id,
        day=mark.day,
        pesos=line.listed.clean,
        clean=mark.clean,
        yield_rate=mark.yield_rate,
        spread=mark.spread,
        is_correction=line.corrected is not None,
    )
