"""OpenID Connect's code flow with PKCE. Authlib writes the requests and checks the ID token's claims."""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from authlib.oauth2.auth import ClientAuth
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri, prepare_token_request
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken
from cryptography.fernet import InvalidToken
from django.conf import settings
from django.core.cache import cache
from django.utils.crypto import salted_hmac
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from apps.admission.fetching import ProviderFault, fetch_json
from apps.admission.models import Provider
from apps.core.destinations import check_url
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

# No `none`, and none with a shared secret, which the firm's administrator knows.
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"]
MOST_KEYS = 20
# In seconds.
CLOCK_LEEWAY = 120
REMEMBERED_FOR = 15


class Endpoints(NamedTuple):
    authorization: str
    token: str
    keys: str
    auth_method: str


class Flow(NamedTuple):
    """One browser's trip to the provider. The browser keeps the seed, and only the server derives values from it."""

    seed: str

    def derive(self, purpose: str) -> str:
        return salted_hmac(f"cebur.provider.{purpose}", self.seed, algorithm="sha256").hexdigest()


def begin_flow() -> Flow:
    return Flow(secrets.token_hex(32))


def discover(issuer: str) -> Endpoints:
    check_url(issuer, settings.OUTBOUND_NETWORKS, "issuer")
    found = fetch_json(f"{issuer.rstrip('/')}/.well-known/openid-configuration")
    if found.get("issuer") != issuer:
        message = _("The provider calls its issuer %(issuer)s. The two must be spelt exactly alike.")
        raise ProviderFault("issuer_differs", message, attr="issuer", issuer=ascii(found.get("issuer"))[:300])
    methods = found.get("token_endpoint_auth_methods_supported")
    only_posts = isinstance(methods, list) and "client_secret_basic" not in methods
    return Endpoints(
        authorization=_read_endpoint(found, "authorization_endpoint"),
        token=_read_endpoint(found, "token_endpoint"),
        keys=_read_endpoint(found, "jwks_uri"),
        auth_method="client_secret_post" if only_posts else "client_secret_basic",
    )


def _read_endpoint(found: dict[str, Any], name: str) -> str:
    url = str(found.get(name, ""))
    message = _("The provider's %(name)s is missing, or is not an address that may be used.")
    unusable = ProviderFault("endpoint_invalid", message, attr="issuer", name=name)
    try:
        check_url(url, settings.OUTBOUND_NETWORKS)
    except Refusal:
        raise unusable from None
    if len(url) > 1000 or urlsplit(url).scheme not in ("https", urlsplit(found["issuer"]).scheme):
        raise unusable
    return url


@contextmanager
def _calling(provider: Provider) -> Iterator[Endpoints]:
    """Gives the provider's endpoints. One that was just silent is not waited for again: others share the lane."""
    down, known = f"provider|down|{provider.version}", f"provider|endpoints|{provider.version}"
    if problems := cache.get(down):
        raise ProviderFault.of(problems)
    try:
        if (endpoints := cache.get(known)) is None:
            cache.set(known, endpoints := discover(provider.issuer), REMEMBERED_FOR)
        yield endpoints
    except Refusal as refusal:
        if refusal.code == "provider_down":
            cache.set(down, refusal.problems, REMEMBERED_FOR)
        raise


def make_authorization_url(provider: Provider, flow: Flow) -> str:
    with _calling(provider) as endpoints:
        return prepare_grant_uri(
            endpoints.authorization,
            provider.client_id,
            "code",
            redirect_uri=provider.redirect_uri,
            scope="openid",
            state=flow.derive("state"),
            nonce=flow.derive("nonce"),
            code_challenge=create_s256_code_challenge(flow.derive("verifier")),
            code_challenge_method="S256",
        )


def redeem_code(provider: Provider, flow: Flow, code: str) -> str:
    """Returns the subject that the provider vouches for."""
    form = prepare_token_request(
        "authorization_code", redirect_uri=provider.redirect_uri, code=code, code_verifier=flow.derive("verifier")
    )
    try:
        secret = provider.open_secret()
    except InvalidToken:
        message = _("The server's key was replaced, so the client secret must be entered again.")
        raise ProviderFault("secret_lost", message) from None
    with _calling(provider) as endpoints:
        client = ClientAuth(provider.client_id, secret, endpoints.auth_method)
        url, headers, form = client.prepare(
            "POST", endpoints.token, {"Content-Type": "application/x-www-form-urlencoded"}, form
        )
        answer = fetch_json(url, form=form, headers=headers)
        if "error" in answer:
            raise explain_error(answer["error"])
        keys = fetch_json(endpoints.keys)
    return read_subject(answer, keys, provider, nonce=flow.derive("nonce"))


def explain_error(error: object) -> ProviderFault:
    """Quotes only a well-formed error code, since anyone can put words in the address that a browser comes back to."""
    name = error if isinstance(error, str) and re.fullmatch("[a-z_]{1,40}", error) else "?"
    return ProviderFault("provider_refused", _("The provider refused the sign-in (%(error)s)."), error=name)


def read_subject(answer: dict[str, Any], keys: dict[str, Any], provider: Provider, *, nonce: str) -> str:
    """Checks the ID token's signature, issuer, audience, times and nonce."""
    registry = JWSRegistry(algorithms=ALGORITHMS, strict_check_header=False)
    options: Any = {
        "iss": {"essential": True, "value": provider.issuer},
        "aud": {"essential": True, "value": provider.client_id},
    }
    expected = {"client_id": provider.client_id, "nonce": nonce, "access_token": answer.get("access_token")}
    message = _("The provider's ID token did not pass a check (%(check)s).")
    try:
        token = jwt.decode(answer["id_token"], _read_keys(keys), registry=registry)
        CodeIDToken(token.claims, token.header, options, expected).validate(leeway=CLOCK_LEEWAY)
    except JoseError as error:
        raise ProviderFault("id_token_invalid", message, check=getattr(error, "claim", error.error)) from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ProviderFault("id_token_invalid", message, check="format") from None
    if not is_subject(subject := token.claims["sub"]):
        raise ProviderFault("id_token_invalid", message, check="sub")
    return subject


def is_subject(text: object) -> bool:
    return isinstance(text, str) and 0 < len(text) <= 255 and text.isprintable()


def _read_keys(keys: dict[str, Any]) -> KeySet:
    """Takes only public keys that sign. Loading a private one can cost seconds."""
    usable = [key for key in keys["keys"] if key["kty"] in ("RSA", "EC") and key.get("use") != "enc" and "d" not in key]
    return KeySet.import_key_set({"keys": usable[:MOST_KEYS]})
