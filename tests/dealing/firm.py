from decimal import Decimal

from apps.bids.services.limits import set_limits
from apps.clients.models import RegisteredClient
from apps.clients.rules import fold_name
from apps.participants.models import User


def colleague(user, name, *permissions):
    details = {"name": name, "email": f"{name}@test.example", "must_change_password": False}
    return User.objects.create(
        organisation=user.organisation, username=name, role=user.role, permissions=list(permissions), **details
    )


def head_of(user):
    """The firm's administrator, who also enters and releases."""
    name = f"{user.username}-head"
    return User.objects.filter(username=name).first() or colleague(user, name, "view", "enter", "release", "administer")


def limit(user, by_user=None, by_issuer=None, **usual):
    def exact(amounts):
        return {holder: Decimal(amount) for holder, amount in (amounts or {}).items()}

    return set_limits(by=head_of(user), usual=exact(usual), by_user=exact(by_user), by_issuer=exact(by_issuer))


def register(user, name, contract=""):
    return RegisteredClient.objects.create(
        organisation=user.organisation, name=name, folded_name=fold_name(name), contract=contract
    )


def errors(answer):
    return answer.status_code, [(one["code"], one["attr"]) for one in answer.json()["errors"]]
