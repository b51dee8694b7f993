from django.urls import path

from apps.treasury.api import debt, loads

urlpatterns = [
    path("debt/notes/", debt.DebtNotes.as_view(), name="debt"),
    path("debt/notes/<int:note_id>/roll-over/", debt.RollOver.as_view(), name="roll-over"),
    path("debt/payments/", debt.DebtPayments.as_view(), name="debt-payments"),
    path("debt/maturities/", debt.Maturities.as_view(), name="maturities"),
    path("debt/costs/", debt.PastCosts.as_view(), name="past-costs"),
    path("debt/template.<slug:extension>", loads.Template.as_view(), name="debt-template-file"),
    path("programmes/<int:programme_id>/debt/sheet/", loads.LoadSheet.as_view(), name="debt-sheet"),
    path("programmes/<int:programme_id>/debt/import/", loads.Import.as_view(), name="load-debt"),
    path("debt-loads/", loads.Loads.as_view(), name="debt-loads"),
    path("debt-loads/<int:load_id>/", loads.OneLoad.as_view(), name="debt-load"),
    path("debt-loads/<int:load_id>/confirm/", loads.LoadConfirmation.as_view(), name="confirm-load"),
    path("debt-loads/<int:load_id>/decline/", loads.LoadDeclining.as_view(), name="decline-load"),
    path("debt-loads/<int:load_id>/undo/", loads.LoadUndoing.as_view(), name="undo-load"),
    path("debt-loads/<int:load_id>/withdraw/", loads.LoadWithdrawal.as_view(), name="withdraw-load"),
]
