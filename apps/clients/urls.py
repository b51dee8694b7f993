from django.urls import path

from apps.clients.views import register, sheets

urlpatterns = [
    path("firm/clients/", register.index, name="client-register"),
    path("firm/clients/new/", register.edit, name="new-registered-client"),
    path("firm/clients/import/", sheets.upload, name="import-register"),
    path("firm/clients/template.<slug:extension>", sheets.template, name="register-template-file"),
    path("firm/clients/register.<slug:extension>", sheets.export, name="register-file"),
    path("firm/clients/<int:entry_id>/", register.detail, name="registered-client"),
    path("firm/clients/<int:entry_id>/edit/", register.edit, name="edit-registered-client"),
    path("firm/clients/<int:entry_id>/limits/", register.limits, name="client-limits"),
]
