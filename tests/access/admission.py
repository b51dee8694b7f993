"""ALFA's security policy, which alfa administers, and who may reach each route of it."""

from apps.admission.models import Provider
from apps.admission.services import credentials, networks
from apps.core import clock
from apps.fix.services.sessions import create_session
from apps.participants.models import Authenticator, Permission, Visit
from apps.participants.services import users
from tests.access.audiences import ALFAS_FIRM, ANYONE, USERS, by_name
from tests.exchange.floor import Floor

ALFA = {"alfa"}
ADMISSION = by_name(
    [
        (ALFA, "networks end-token end-session api:end-token api:end-session"),
        (ALFA | {"trader"}, "end-fix-session api:end-fix-session"),
        (ALFA | {"operator"}, "firm-security lift-networks api:networks"),
        (ALFA | {"operator"}, "new-service service-tokens service-token api:service-accounts api:service-tokens"),
        (ALFAS_FIRM, "credentials api:credentials own-link"),
        (ALFA, "provider user-link api:user-link api:provider-links api:passkey"),
        (ALFA | {"operator"}, "provider-step api:provider api:provider-requirement"),
        (USERS, "passkeys new-passkey remove-passkey api:passkeys"),
        (ANYONE, "provider-sign-in provider-return provider-user passkey-sign-in"),
    ]
)
# Saving a provider connects to its issuer, which must never be a text that was drawn at random.
WITHIN_THIS_SERVER = {name: audience for name, audience in ADMISSION.items() if name != "api:provider"}


def a_policy(market):
    alfa, firm = market.alfa, market.alfa.organisation
    alfa.permissions = Permission.values
    alfa.save()
    networks.set_networks(by=alfa, firm=firm, networks=["127.0.0.1", "198.51.100.0/24"], address="127.0.0.1")
    service = users.add_service_account(by=alfa, organisation=firm, username="robot", name="Robot", role="member")
    token, _secret = credentials.issue_token(by=alfa, service=service, name="Canario", days=30)
    market.browser(alfa).get("/account/")
    # Nothing in a walk starts a trip, so this provider is never asked.
    Provider.objects.create(organisation=firm, issuer="https://provider.invalid", client_id="cebur", version="1")
    passkey = Authenticator.objects.create(user=alfa, last_step=0).passkeys.create(
        name="Canario", credential_id=b"1", public_key=b"", sign_count=0, created_at=clock.now()
    )
    line, _password = create_session(by=market.operator, user=market.trader, venue=Floor(market).venue, sender="ALFA1")
    return {
        "session_id": line.id,
        "organisation_id": firm.id,
        "user_id": service.id,
        "token_id": token.id,
        "visit_id": Visit.objects.get().id,
        "passkey_id": passkey.id,
        "for user-link": {"user_id": market.trader.id},
    }
