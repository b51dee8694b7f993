"""The demo's organisations and accounts. All are fictional."""

from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.participants.models import Role


class Firm(NamedTuple):
    code: str
    name: str
    accounts: dict[str, Role]


FIRMS = [
    Firm("DEMO", "Plataforma de Demostración", {"operador": Role.OPERATOR, "mesa": Role.DESK}),
    Firm("AUDITA", "Auditores de Muestra", {"auditor": Role.AUDITOR}),
    Firm("ACME", "ACME Industrial Ficticia", {"emisor": Role.ISSUER}),
    Firm("EJEMPLO", "Tiendas Ejemplo Ficticias", {"emisor2": Role.ISSUER, "emisor3": Role.ISSUER}),
    Firm("CAMINO", "Autopistas Imaginarias", {"emisor4": Role.ISSUER}),
    Firm("RAYO", "Financiera Rayo Imaginaria", {"emisor5": Role.ISSUER}),
    Firm("MUESTRA", "Representante Común de Muestra", {"representante": Role.REPRESENTATIVE}),
    Firm("MODELO", "Casa de Bolsa Modelo Ficticia", {"coordinador": Role.COORDINATOR, "postor6": Role.MEMBER}),
    Firm("GARZA", "Garza Colocaciones Ficticias", {"coordinador2": Role.COORDINATOR}),
    Firm("AJOLOTE", "Ajolote Valores Ficticios", {"postor1": Role.MEMBER, "bolsa1": Role.TRADER}),
    Firm("COLIBRI", "Colibrí Bursátil Ficticia", {"postor2": Role.MEMBER, "bolsa2": Role.TRADER}),
    Firm("OCELOTE", "Banco Ocelote Ficticio", {"postor3": Role.MEMBER, "bolsa3": Role.TRADER}),
    Firm("TAPIR", "Tapir Capital Ficticio", {"postor4": Role.MEMBER, "bolsa4": Role.TRADER}),
    Firm("IGUANA", "Iguana Mercados Ficticios", {"postor5": Role.MEMBER}),
    Firm("AFORE", "Afore Imaginaria", {"inversionista": Role.INVESTOR}),
    Firm("FARO", "Faros Ficticios", {"emisor6": Role.ISSUER}),
]
BROKERAGE = Firm(
    "QUETZAL",
    "Casa de Bolsa Quetzal Ficticia",
    {
        "piso": Role.TRADER,
        "promotor": Role.ADVISER,
        "administracion": Role.BACK_OFFICE,
        "cumplimiento": Role.COMPLIANCE,
        "cliente1": Role.CLIENT,
        "cliente2": Role.CLIENT,
    },
)
# A second user of the first bidder's firm, and of the investor's.
COLLEAGUE = "postor7"
RELEASER = "inversionista2"
USERNAMES = [*(username for firm in (*FIRMS, BROKERAGE) for username in firm.accounts), COLLEAGUE, RELEASER]
LONG_TERM_ISSUER = "emisor4"
# The simulation plays it.
QUICK_ISSUER = "emisor5"
OUTSIDE_ISSUER = "emisor6"
REPRESENTATIVE = "representante"
DESK_CONTACT = "55 0000 0000 · mesa@demo.example"
RATING_AGENCY = "Calificadora Ficticia"
# An issuer's short-term and long-term grades, on the generic scale: no real agency rates a fictional firm.
GRADES = {"ACME": ("A-1+", "AAA"), "EJEMPLO": ("A-1", "AA"), "CAMINO": ("A-2", "A+")}
USUAL_GRADES = ("A-1+", "AAA")
CREDIT_LINES = {"AFORE": 900_000_000, "IGUANA": 2_000_000_000}

# The first two have no credit limit, and are left to whoever tries the demo.
BIDDERS = ["postor1", "postor2", "postor3", "postor4", "postor5", "postor6", "inversionista"]
SIMULATED = BIDDERS[2:6]
ADMINISTRATORS = BIDDERS[:2]
CLIENTS = ["Fondo de Deuda Inventado", "Aseguradora Supuesta", "Tesorería Hipotética", "Pensiones de Muestra"]


class Instrument(NamedTuple):
    symbol: str
    name: str
    close: str
    kind: str = "equity"
    parameters: tuple[tuple[str, object], ...] = ()
    is_simulated: bool = True


VENUES = {"NORTE": "Bolsa Ficticia del Norte", "SUR": "Bolsa Ficticia del Sur"}
# The first two are listed on both.
INSTRUMENTS = [
    Instrument("ACME A", "ACME Industrial Ficticia, serie A", "100.00"),
    Instrument("EJEMPLO B", "Tiendas Ejemplo Ficticias, serie B", "248.50"),
    Instrument("CENTAVO A", "Minera del Centavo Imaginaria", "0.850"),
    Instrument("INDICE 01", "Certificado Indizado de Muestra", "54.30", "tracker"),
    Instrument(
        "QUIETA A", "Inmobiliaria Quieta Supuesta", "42.00", parameters=(("auction_only", True), ("call_seconds", 120))
    ),
    Instrument("PRUEBA A", "Sin operadores simulados", "50.00", is_simulated=False),
]
SIMULATED_TRADERS = ["bolsa3", "bolsa4"]


class Part(NamedTuple):
    """An account that a visitor enters with one click."""

    username: str
    label: StrOrPromise
    about: StrOrPromise


LEADING_PARTS = [
    Part("postor1", _("Syndicate member"), _("Sends sealed bids and sees its awards")),
    Part("emisor", _("Issuer"), _("Publishes, watches the book and picks the cut-off")),
    Part("mesa", _("Control desk"), _("Keys phoned and e-mailed bids")),
]
OTHER_PARTS = {
    _("More of the auction"): [
        Part("coordinador", _("Coordinator"), _("Reviews the book, declares outages and settles")),
        Part("inversionista", _("Direct investor"), _("Bids within a credit line")),
        Part(RELEASER, _("Head of desk"), _("Sets the investor's limits, and releases its large sets")),
        Part(COLLEAGUE, _("A dealer's colleague"), _("Shares the first member's pad")),
        Part("postor2", _("Another member"), _("Cannot see the first one's bids")),
        Part("emisor2", _("Another issuer"), _("Has two linked issues to decide")),
        Part(OUTSIDE_ISSUER, _("Issuer that settles outside"), _("Instructs the depository, and confirms its awards")),
    ],
    _("Long-term notes"): [
        Part(LONG_TERM_ISSUER, _("Long-term issuer"), _("Pays three notes, and can call or reopen them")),
        Part("coordinador2", _("Joint lead"), _("Builds a book of two tranches, and allots it")),
        Part(REPRESENTATIVE, _("Common representative"), _("Publishes each rate, and sees the holders")),
    ],
    _("The exchange"): [
        Part("bolsa1", _("Exchange trader"), _("Trades on two live, simulated venues")),
        Part("bolsa2", _("Another trader"), _("Can take the other side of the first one's orders")),
    ],
    _("A brokerage"): [
        Part("cliente1", _("Client"), _("Trades through a brokerage, and reads its papers")),
        Part("promotor", _("Adviser"), _("Takes clients' orders by phone")),
        Part("piso", _("Desk trader"), _("Works the blotter, by hand or by algorithm")),
        Part("administracion", _("Back office"), _("Keeps clients and contracts")),
        Part("cumplimiento", _("Compliance"), _("Follows each order, and signs reports")),
    ],
    _("The platform"): [
        Part("operador", _("Operator"), _("Supervises the market, and keeps custody")),
        Part("auditor", _("Auditor"), _("Reads finished books and the audit trail")),
    ],
}
