from django.urls import path

from apps.servicing.api import notes, notices, tax

_NOTICE = "notes/<int:note_id>/notices/<int:period_notice_id>"
urlpatterns = [
    path("notes/", notes.Notes.as_view(), name="notes"),
    path("notes/<int:note_id>/", notes.OneNote.as_view(), name="note"),
    path("notes/<int:note_id>/payments/", notes.NoteSchedule.as_view(), name="note-payments"),
    path("notes/<int:note_id>/representative/", notes.NoteRepresentative.as_view(), name="appoint-representative"),
    path("notes/<int:note_id>/calls/", notes.NoteCalls.as_view(), name="call-note"),
    path("notes/<int:note_id>/debts/", notes.NoteDebts.as_view(), name="note-debts"),
    path("notes/<int:note_id>/part-payments/", notes.PartPayments.as_view(), name="pay-in-part"),
    path("notes/<int:note_id>/holders/", notes.NoteHolders.as_view(), name="note-holders"),
    path("notes/<int:note_id>/holders.<slug:extension>", notes.HolderSheet.as_view(), name="holder-sheet"),
    path("notes/<int:note_id>/notices/", notices.PeriodNotices.as_view(), name="period-notices"),
    path(f"{_NOTICE}/", notices.OnePeriodNotice.as_view(), name="period-notice"),
    path(f"{_NOTICE}.pdf", notices.PeriodNoticeFile.as_view(), name="period-notice-file"),
    path(f"{_NOTICE}/publish/", notices.PeriodNoticePublication.as_view(), name="publish-notice"),
    path("tax/withheld/", tax.TaxWithheld.as_view(), name="tax"),
    path("tax/withheld.<slug:extension>", tax.TaxSheet.as_view(), name="tax-sheet"),
    path("tax/years/", tax.TaxYears.as_view(), name="tax-years"),
    path("tax/years/<int:year>/", tax.OneTaxYear.as_view(), name="tax-year"),
]
