"""What a bank's IT sets up: a service account, a webhook and an identity provider.

Their addresses end in `.invalid`, which never resolves, so the demo reaches no other machine.
"""

import secrets

from apps.admission.models import Provider
from apps.admission.services import credentials, links
from apps.core.signing import Document
from apps.demo import cast
from apps.demo.services import stage
from apps.events.services import webhooks
from apps.participants.models import LONGEST_TOKEN_DAYS
from apps.participants.services import tokens, users


def set_up() -> Document:
    """Returns the service account, for demo.json."""
    _leave_paused_webhook()
    _connect_provider()
    head = stage.user(cast.ADMINISTRATORS[0])
    service = users.add_service_account(
        by=head, organisation=head.organisation, username="sistema1", name="Sistema de tesorería", role=head.role
    )
    _token, secret = credentials.issue_token(by=head, service=service, name="demo.json", days=LONGEST_TOKEN_DAYS)
    return {"username": service.username, "token": secret}


def _leave_paused_webhook() -> None:
    """Its token is revoked, so nothing is tried until a visitor asks."""
    head = stage.user(cast.ADMINISTRATORS[0])
    token, _secret = tokens.create_token(by=head, name="Prueba de eventos", scopes=["auctions:read", "account:write"])
    webhooks.add_webhook(by=head, url="https://ajolote.invalid/eventos", areas=["auctions"], token_id=token.id)
    tokens.revoke_token(by=head, token_id=token.id)


def _connect_provider() -> None:
    """It shows a provider that is down, which `providers.connect` would refuse. It is not required."""
    head = stage.user(cast.ADMINISTRATORS[1])
    provider = Provider(organisation=head.organisation, issuer="https://acceso.colibri.invalid", client_id="cebur")
    provider.version = secrets.token_hex(16)
    provider.seal_secret(secrets.token_hex(16))
    provider.save()
    links.link_colleague(by=head, person=stage.user("bolsa2"), subject="empleado-0002")
