from django.urls import path

from apps.clients.api import views

urlpatterns = [
    path("firm/clients/", views.RegisteredClients.as_view(), name="client-register"),
    path("firm/clients/issuers/", views.LimitIssuers.as_view(), name="limit-issuers"),
    path("firm/clients/sheet/", views.RegisterSheet.as_view(), name="register-sheet"),
    path("firm/clients/import/", views.RegisterImport.as_view(), name="import-register"),
    path("firm/clients/register.<slug:extension>", views.RegisterFile.as_view(), name="register-file"),
    path("firm/clients/<int:entry_id>/", views.OneRegisteredClient.as_view(), name="registered-client"),
    path("firm/clients/<int:entry_id>/limits/", views.ClientLimits.as_view(), name="client-limits"),
]
