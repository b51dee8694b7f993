from django.urls import path

from apps.servicing.views import holders, issuers, notes, notices, tax

urlpatterns = [
    path("notes/", notes.index, name="notes"),
    path("notes/live/", notes.stream, name="notes-stream"),
    path("notes/<int:note_id>/", notes.detail, name="note"),
    path("notes/<int:note_id>/payments/<slug:payment_key>/", notes.payment, name="note-payment"),
    path("notes/<int:note_id>/representative/", notes.appoint, name="appoint-representative"),
    path("notes/<int:note_id>/call/", issuers.call, name="call-note"),
    path("notes/<int:note_id>/pay/", issuers.pay_in_part, name="pay-in-part"),
    path("notes/<int:note_id>/holders/", holders.index, name="note-holders"),
    path("notes/<int:note_id>/holders.<slug:extension>", holders.export, name="holder-sheet"),
    path("notes/<int:note_id>/notices/<int:period_notice_id>/", notices.detail, name="period-notice"),
    path("notes/<int:note_id>/notices/<int:period_notice_id>.pdf", notices.download, name="period-notice-file"),
    path("notes/<int:note_id>/notices/<int:period_notice_id>/publish/", notices.publish, name="publish-notice"),
    path("tax/", tax.index, name="tax"),
    path("tax/withheld.<slug:extension>", tax.export, name="tax-sheet"),
    path("tax/years/new/", tax.set_year, name="new-tax-year"),
    path("tax/years/<int:year>/", tax.set_year, name="tax-year"),
]
