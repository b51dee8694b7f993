from typing import Any

from django import template
from django.http import HttpRequest

from apps.convocatorias.queries import programmes
from apps.core import clock
from apps.participants.access import caller
from apps.treasury import charts, tables, wording
from apps.treasury.models import LoadState
from apps.treasury.queries import debt, loads, past

register = template.Library()
register.filter(wording.debt_path)


@register.filter
def name_outflow(outflow: debt.Outflow) -> str:
    return str(wording.KINDS[outflow.kind])


@register.simple_tag
def read_position(request: HttpRequest) -> dict[str, Any]:
    """Returns what the issuer's home shows of its debt. A programme that has expired and is repaid is left out."""
    user = caller(request)
    today = clock.today()
    rooms = [(one, programmes.room(one, on=today)) for one in programmes.programmes(user)]
    return {
        "rooms": [(one, room) for one, room in rooms if room.used or today <= one.valid_until],
        "ladder": charts.build_ladder(debt.list_weeks(debt.list_debts(user)), today),
        "costs": tables.PastCostTable(request, past.list_results(user)),
    }


@register.simple_tag
def list_waiting_loads(request: HttpRequest) -> tables.LoadTable:
    return tables.LoadTable(request, loads.loads(caller(request)).filter(state=LoadState.PENDING))
