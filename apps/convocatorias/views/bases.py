from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.convocatorias import wording


@login_not_required
def bases(request: HttpRequest) -> HttpResponse:
    """Shows the rules that every bid accepts."""
    return render(request, "convocatorias/bases.html", {"taking_part": wording.taking_part()})
