"""A user's passkeys, and what a browser needs to make or use one."""

from ipaddress import ip_address
from typing import NamedTuple
from urllib.parse import urlsplit

import webauthn
from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.crypto import salted_hmac
from webauthn.helpers.structs import PublicKeyCredentialDescriptor

from apps.admission.models import Passkey
from apps.participants.models import User


class Party(NamedTuple):
    """This server as WebAuthn's relying party."""

    site: str
    origin: str


def find_party(request: HttpRequest) -> Party | None:
    """Returns None where browsers refuse passkeys: at an IP address, and without TLS anywhere but at `localhost`."""
    url = urlsplit(settings.SITE_URL)
    if url.hostname in ("127.0.0.1", "::1"):
        # As the demo is served. Its visitor may have typed `localhost`.
        url = urlsplit(f"{url.scheme}://{request.get_host()}")
    host = url.hostname or ""
    if _is_address(host) or not (url.scheme == "https" or host == "localhost"):
        return None
    port = "" if url.port in (None, 443 if url.scheme == "https" else 80) else f":{url.port}"
    return Party(host, f"{url.scheme}://{host}{port}")


def _is_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def list_passkeys(user: User) -> QuerySet[Passkey]:
    return Passkey.objects.filter(authenticator_id=user.id).order_by("id")


def _describe_passkeys(user: User, party: Party) -> list[PublicKeyCredentialDescriptor]:
    ids = list_passkeys(user).filter(site=party.site).values_list("credential_id", flat=True)
    return [PublicKeyCredentialDescriptor(id=bytes(one)) for one in ids]


def make_creation_options(user: User, party: Party, challenge: str) -> str:
    options = webauthn.generate_registration_options(
        rp_id=party.site,
        rp_name="cebur",
        user_id=salted_hmac("cebur.passkey", str(user.id), algorithm="sha256").digest(),
        user_name=user.username,
        user_display_name=user.name,
        challenge=challenge.encode(),
        exclude_credentials=_describe_passkeys(user, party),
    )
    return webauthn.options_to_json(options)


def make_request_options(user: User, party: Party | None, challenge: str) -> str:
    """Returns an empty text if the user has no passkey that would work here."""
    if party is None or not (known := _describe_passkeys(user, party)):
        return ""
    options = webauthn.generate_authentication_options(
        rp_id=party.site, challenge=challenge.encode(), allow_credentials=known
    )
    return webauthn.options_to_json(options)
