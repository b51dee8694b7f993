from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.core import downloads
from apps.core.forms import show_refusal
from apps.core.refusals import Refusal
from apps.participants.access import caller
from apps.servicing import documents, forms, tables, wording
from apps.servicing.queries import holders


def index(request: HttpRequest, note_id: int) -> HttpResponse:
    user = caller(request)
    form = forms.DayForm(request.GET)
    context = {"note": holders.note_with_holders(user, note_id), "form": form}
    if form.is_valid():
        try:
            register = holders.open_register(user, note_id, form.cleaned_data["day"])
        except Refusal as refusal:
            show_refusal(form, refusal)
        else:
            context["form"] = forms.DayForm(initial={"day": register.day})
            context["register"] = register
            context["face"] = wording.write_face(register.note.terms, register.face)
            context["holders"] = tables.HolderTable(request, register.rows)
    return render(request, "servicing/holders.html", context)


def export(request: HttpRequest, note_id: int, extension: str) -> HttpResponse:
    user = caller(request)
    holders.note_with_holders(user, note_id)
    downloads.require(extension)
    form = forms.DayForm(request.GET)
    if not form.is_valid():
        # The page says what is wrong with the day.
        return redirect(f"{reverse('note-holders', args=[note_id])}?{request.GET.urlencode()}")
    register = holders.open_register(user, note_id, form.cleaned_data["day"])
    return downloads.respond(documents.write_holders(register, extension))
