"""ALFA's security policy, which alfa administers, and who may reach each route of it."""

from apps.admission.services import credentials, networks
from apps.participants.models import Permission, Visit
from apps.participants.services import users
from tests.access.audiences import ALFAS_FIRM, by_name

ALFA = {"alfa"}
ADMISSION = by_name(
    [
        (ALFA, "networks end-token end-session api:end-token api:end-session"),
        (ALFA | {"operator"}, "firm-security lift-networks api:networks"),
        (ALFA | {"operator"}, "new-service service-tokens service-token api:service-accounts api:service-tokens"),
        (ALFAS_FIRM, "credentials api:credentials"),
    ]
)


def a_policy(market):
    alfa, firm = market.alfa, market.alfa.organisation
    alfa.permissions = Permission.values
    alfa.save()
    networks.set_networks(by=alfa, firm=firm, networks=["127.0.0.1", "198.51.100.0/24"], address="127.0.0.1")
    service = users.add_service_account(by=alfa, organisation=firm, username="robot", name="Robot", role="member")
    token, _secret = credentials.issue_token(by=alfa, service=service, name="Canario", days=30)
    market.browser(alfa).get("/account/")
    return {"organisation_id": firm.id, "user_id": service.id, "token_id": token.id, "visit_id": Visit.objects.get().id}
