"""The registers of clients of the two firms that a visitor can bid for."""

from decimal import Decimal

from apps.clients import queries
from apps.clients.services import register
from apps.clients.services.register import Limit
from apps.demo import cast
from apps.demo.services import stage

_NAMES = [
    *cast.CLIENTS,
    "Afianzadora Quimérica",
    "Arrendadora de Fantasía",
    "Banco Imaginario de Utilería",
    "Caja de Ahorro Figurada",
    "Cementos Irreales",
    "Cervecería Legendaria",
    "Fideicomiso Escolar Simulado",
    "Fondo de Liquidez Ilusorio",
    "Fundación Utópica",
    "Hoteles de Ensueño Ficticios",
    "Laboratorios Fabulosos",
    "Mutualista Conjetural",
    "Naviera Fantasma",
    "Patrimonio Familiar Novelesco",
    "Siefore Teórica",
    "Universidad Inexistente",
]
# A visitor who means to can reach them, and no bid of the demo's own does.
_LIMITS = {
    "Fundación Utópica": [Limit(None, None, Decimal(500_000_000))],
    "Siefore Teórica": [Limit(None, None, Decimal(1_500_000_000)), Limit(None, 4, Decimal(1_000_000_000))],
}


def fill() -> None:
    """Gives each of them twenty clients, unless it has some. None has an RFC, since any could be somebody's."""
    for firm, username in enumerate(cast.ADMINISTRATORS, 1):
        by = stage.user(username)
        if queries.register(by).exists():
            continue
        for place, name in enumerate(_NAMES, 1):
            client = register.save_client(by=by, name=name, contract=f"{firm}70{place:02}", is_confirmed=True)
            if name in _LIMITS:
                register.set_limits(by=by, client=client, limits=_LIMITS[name], issuer_ids=())
