from collections.abc import Sequence

from django.db import transaction

from apps.core import audit
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import AccessPolicy, Role, User
from apps.participants.queries.policy import current
from apps.participants.rules import IDLE_MINUTES_ALLOWED, PASSWORD_DAYS


@transaction.atomic
def set_policy(*, by: User, two_step_roles: Sequence[str], password_days: int, idle_minutes: int) -> AccessPolicy:
    """Saves the sign-in policy.

    It binds each user from their next sign-in, so that nobody is put out in the middle of an auction.

    `two_step_roles` adds to the roles that always need two steps. Returns the rules in force.
    """
    require(by.role == Role.OPERATOR)
    roles = [role for role in Role.values if role in two_step_roles]
    limits = {"password_days": password_days, "idle_minutes": idle_minutes}
    for name, bounds in {"password_days": PASSWORD_DAYS, "idle_minutes": IDLE_MINUTES_ALLOWED}.items():
        if not bounds["min_value"] <= limits[name] <= bounds["max_value"]:
            raise Refusal("out_of_range", _("Give a number from %(min_value)s to %(max_value)s."), attr=name, **bounds)
    AccessPolicy.objects.update_or_create(id=True, defaults={"two_step_roles": roles, **limits})
    policy = current()
    audit.record(by, audit.Action.POLICY_SET, "", two_step_roles=" ".join(policy.two_step_roles), **limits)
    return policy
