from django.urls import path

from apps.depository.api import views

urlpatterns = [
    path("depository/accounts/", views.Depositors.as_view(), name="depositors"),
    path("depository/accounts/<int:organisation_id>/", views.OneDepositor.as_view(), name="depositor"),
    path("depository/instructions/", views.DepositoryInstructions.as_view(), name="depository"),
    path("depository/files/", views.DepositoryFiles.as_view(), name="depository-files"),
    path(
        "depository/files/<int:dispatch_id>.<slug:extension>",
        views.DepositoryDownload.as_view(),
        name="depository-file",
    ),
    path("depository/confirmations/sheet/", views.DepositoryPreview.as_view(), name="depository-preview"),
    path("depository/confirmations/import/", views.DepositoryConfirming.as_view(), name="depository-confirm"),
    path("depository/statement/sheet/", views.DepositoryComparing.as_view(), name="depository-statement"),
]
