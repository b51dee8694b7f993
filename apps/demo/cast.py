"""The demo's organisations and accounts. All are fictional."""

from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from apps.participants.models import Role


class Firm(NamedTuple):
    code: str
    name: str
    accounts: dict[str, Role]


FIRMS = [
    Firm("DEMO", "Plataforma de Demostración", {"operador": Role.OPERATOR, "mesa": Role.DESK}),
    Firm("AUDITA", "Auditores de Muestra", {"auditor": Role.AUDITOR}),
    Firm("ACME", "ACME Industrial Ficticia", {"emisor": Role.ISSUER}),
    Firm("EJEMPLO", "Tiendas Ejemplo Ficticias", {"emisor2": Role.ISSUER}),
    Firm("MODELO", "Casa de Bolsa Modelo Ficticia", {"coordinador": Role.COORDINATOR, "postor6": Role.MEMBER}),
    Firm("AJOLOTE", "Ajolote Valores Ficticios", {"postor1": Role.MEMBER}),
    Firm("COLIBRI", "Colibrí Bursátil Ficticia", {"postor2": Role.MEMBER}),
    Firm("OCELOTE", "Banco Ocelote Ficticio", {"postor3": Role.MEMBER}),
    Firm("TAPIR", "Tapir Capital Ficticio", {"postor4": Role.MEMBER}),
    Firm("IGUANA", "Iguana Mercados Ficticios", {"postor5": Role.MEMBER}),
    Firm("AFORE", "Afore Imaginaria", {"inversionista": Role.INVESTOR}),
]
USERNAMES = [username for firm in FIRMS for username in firm.accounts]
CREDIT_LINES = {"AFORE": 900_000_000, "IGUANA": 2_000_000_000}

# The first two have no credit limit, and are left to whoever tries the demo.
BIDDERS = ["postor1", "postor2", "postor3", "postor4", "postor5", "postor6", "inversionista"]
SIMULATED = BIDDERS[2:6]
CLIENTS = ["Fondo de Deuda Inventado", "Aseguradora Supuesta", "Tesorería Hipotética", "Pensiones de Muestra"]

ONE_CLICK = [
    ("postor1", _("Syndicate member"), _("Sends sealed bids and sees its awards")),
    ("emisor", _("Issuer"), _("Publishes, watches the book and picks the cut-off")),
    ("coordinador", _("Coordinator"), _("Reviews the book, declares outages and settles")),
    ("mesa", _("Control desk"), _("Keys phoned and e-mailed bids")),
    ("inversionista", _("Direct investor"), _("Bids within a credit line")),
    ("postor2", _("Another member"), _("Cannot see the first one's bids")),
    ("emisor2", _("Another issuer"), _("Has two linked issues to decide")),
    ("auditor", _("Auditor"), _("Reads finished books and the audit trail")),
    ("operador", _("Operator"), _("Sets up organisations and users")),
]
