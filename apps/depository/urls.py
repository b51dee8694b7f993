from django.urls import path

from apps.depository import views

urlpatterns = [
    path("depository/", views.index, name="depository"),
    path("depository/files/", views.make_file, name="make-dispatch"),
    path("depository/files/<int:dispatch_id>.<slug:extension>", views.download, name="depository-file"),
    path("depository/confirmations/", views.confirm, name="depository-confirm"),
    path("depository/statement/", views.compare, name="depository-statement"),
    path("depository/accounts/", views.depositor_list, name="depositors"),
    path("depository/accounts/<int:organisation_id>/", views.edit_depositor, name="depositor"),
]
