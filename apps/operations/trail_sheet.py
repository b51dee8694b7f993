"""The audit trail as a sheet, with stable codes rather than words, for a firm's own records."""

import json
from collections.abc import Sequence

from django.db.models import QuerySet

from apps.core import audit, clock, downloads
from apps.core.models import AuditEntry
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.writing import Value
from apps.core.signing import instant
from apps.participants.models import ApiToken, User

MOST_ROWS = 200_000
_HEADER = ("id", "at", "user", "token", "token_name", "address", "action", "subject", "auction", "detail")


def export_trail(user: User, entries: QuerySet[AuditEntry], extension: str) -> downloads.File:
    downloads.require(extension)
    if entries[MOST_ROWS : MOST_ROWS + 1].exists():
        message = _("A file holds up to %(most)s entries. Choose a shorter period.")
        raise Refusal("too_many_rows", message, most=f"{MOST_ROWS:,}")
    names = dict(ApiToken.objects.filter(id__in=entries.values("token_id")).values_list("id", "name"))
    rows = (_write_row(entry, names.get(entry.token_id or 0, "")) for entry in entries.order_by("id").iterator())
    file = downloads.sheet(f"audit {user.organisation.code} {clock.today()}", extension, _HEADER, rows)
    audit.record(user, audit.Action.TRAIL_EXPORTED, user.organisation)
    return file


def _write_row(entry: AuditEntry, token_name: str) -> Sequence[Value]:
    origin = (entry.actor, entry.token_id, token_name, entry.address or entry.detail.get("address", ""))
    detail = json.dumps(entry.detail, ensure_ascii=False)
    return (entry.id, instant(entry.at), *origin, entry.action, entry.subject, entry.auction_id, detail)
