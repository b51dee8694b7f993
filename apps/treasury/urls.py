from django.urls import path

from apps.treasury.views import debt, loads

urlpatterns = [
    path("debt/", debt.index, name="debt"),
    path("debt/notes/<int:note_id>/roll-over/", debt.roll_over, name="roll-over"),
    path("debt/template.<slug:extension>", loads.template, name="debt-template-file"),
    path("programmes/<int:programme_id>/debt/", loads.upload, name="load-debt"),
    path("debt-loads/", loads.index, name="debt-loads"),
    path("debt-loads/<int:load_id>/", loads.detail, name="debt-load"),
    path("debt-loads/<int:load_id>/decline/", loads.decline, name="decline-load"),
    path("debt-loads/<int:load_id>/undo/", loads.undo, name="undo-load"),
    path("debt-loads/<int:load_id>/withdraw/", loads.withdraw, name="withdraw-load"),
]
