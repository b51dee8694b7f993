from django.urls import path

from apps.direct import views

urlpatterns = [
    path("direct/", views.index, name="direct-deals"),
    path("direct/live/", views.stream, name="direct-stream"),
    path("direct/new/", views.new, name="new-direct-deal"),
    path("direct/<int:deal_id>/", views.deal, name="direct-deal"),
    path("direct/<int:deal_id>/record.json", views.record, name="direct-record-file"),
    path("direct/<int:deal_id>/receipt-<int:number>.<slug:extension>", views.receipt, name="direct-receipt-file"),
    path("direct/<int:deal_id>/<slug:name>/", views.step, name="direct-step"),
]
