from django.urls import path

from apps.treasury.api import debt, loads

urlpatterns = [
    path("debt/notes/", debt.Notes.as_view(), name="debt"),
    path("debt/notes/<int:note_id>/roll-over/", debt.RollOver.as_view(), name="roll-over"),
    path("debt/payments/", debt.Payments.as_view(), name="debt-payments"),
    path("debt/maturities/", debt.Maturities.as_view(), name="maturities"),
    path("debt/costs/", debt.PastCosts.as_view(), name="past-costs"),
    path("debt/template.<slug:extension>", loads.Template.as_view(), name="debt-template-file"),
    path("programmes/<int:programme_id>/debt/sheet/", loads.Sheet.as_view(), name="debt-sheet"),
    path("programmes/<int:programme_id>/debt/import/", loads.Import.as_view(), name="load-debt"),
    path("debt-loads/", loads.Loads.as_view(), name="debt-loads"),
    path("debt-loads/<int:load_id>/", loads.OneLoad.as_view(), name="debt-load"),
    path("debt-loads/<int:load_id>/confirm/", loads.Confirmation.as_view(), name="confirm-load"),
    path("debt-loads/<int:load_id>/decline/", loads.Declining.as_view(), name="decline-load"),
    path("debt-loads/<int:load_id>/withdraw/", loads.Withdrawal.as_view(), name="withdraw-load"),
]
