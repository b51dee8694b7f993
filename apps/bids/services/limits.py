"""A firm's administrator sets its limits."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from django.db import transaction
from django.forms.models import model_to_dict

from apps.bids import letters
from apps.bids.models import FirmLimits
from apps.bids.queries import limits as queries
from apps.convocatorias import topics
from apps.core import audit, sql
from apps.core.money import has_places
from apps.core.refusals import Problem, refuse_any
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import BIDDERS, Permission, User
from apps.participants.queries.directory import dealers

USUAL = ("per_bid", "per_user_day", "per_issuer", "per_day", "release_above")
_CENTAVO = Decimal("0.01")


@transaction.atomic
def set_limits(
    *, by: User, usual: Mapping[str, Decimal | None], by_user: Mapping[int, Decimal], by_issuer: Mapping[int, Decimal]
) -> FirmLimits:
    """Replaces all of the firm's limits. Bids already sent stand, and count against the new ones."""
    require(by.is_administrator)
    refuse_any(_find_problems(by, usual, by_user, by_issuer))
    # `take_bids` shares this lock, so no bid that found no limits is still on its way once these are stored.
    sql.fetch("SELECT pg_advisory_xact_lock(hashtext('firm limits'), %s::integer)", [by.organisation_id])
    before = queries.own_limits(by)
    limits = FirmLimits(organisation_id=by.organisation_id, by_user=_spell(by_user), by_issuer=_spell(by_issuer))
    for name, amount in usual.items():
        setattr(limits, name, None if amount is None else amount.quantize(_CENTAVO))
    if model_to_dict(limits) != model_to_dict(before):
        limits.save()
        # The trail is read outside the firm, so it gets no figure.
        audit.record(by, audit.Action.LIMITS_SET, by.organisation)
        overseers = dealers(by.organisation_id, Permission.ADMINISTER, Permission.RELEASE).exclude(id=by.id)
        notify(overseers, letters.limits_set, name=by.name)
        live.changed(topics.pad(by.organisation_id))
    return limits


def _spell(amounts: Mapping[int, Decimal]) -> dict[str, str]:
    return {str(holder): f"{amount.quantize(_CENTAVO):f}" for holder, amount in amounts.items()}


def _find_problems(
    by: User, usual: Mapping[str, Decimal | None], by_user: Mapping[int, Decimal], by_issuer: Mapping[int, Decimal]
) -> Iterator[Problem]:
    amounts = dict(usual)
    amounts |= {f"by_user.{holder}": amount for holder, amount in by_user.items()}
    amounts |= {f"by_issuer.{holder}": amount for holder, amount in by_issuer.items()}
    for attr, amount in amounts.items():
        if amount is not None and not (0 <= amount < 10**15 and has_places(amount, 2)):
            yield Problem("limit_invalid", _("A limit is an amount in pesos, from zero up to 15 digits."), attr)
    colleagues = User.objects.filter(organisation_id=by.organisation_id, role__in=BIDDERS).values_list("id", flat=True)
    for stranger in by_user.keys() - set(colleagues):
        yield Problem("not_a_colleague", _("This is not one of your firm's bidders."), f"by_user.{stranger}")
    issuers = queries.limitable_issuers(by, queries.own_limits(by)).values_list("id", flat=True)
    for stranger in by_issuer.keys() - set(issuers):
        yield Problem("not_an_issuer", _("This is not an issuer that invites your firm."), f"by_issuer.{stranger}")
