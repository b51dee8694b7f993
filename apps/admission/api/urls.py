from django.urls import path

from apps.admission.api import views

_FIRM = "organisations/<int:organisation_id>"
urlpatterns = [
    path(f"{_FIRM}/networks/", views.Networks.as_view(), name="networks"),
    path(f"{_FIRM}/credentials/", views.Credentials.as_view(), name="credentials"),
    path(f"{_FIRM}/credentials/tokens/<int:token_id>/", views.FirmToken.as_view(), name="end-token"),
    path(f"{_FIRM}/credentials/sessions/<int:visit_id>/", views.FirmSession.as_view(), name="end-session"),
    path(f"{_FIRM}/service-accounts/", views.ServiceAccounts.as_view(), name="service-accounts"),
    path("users/<int:user_id>/tokens/", views.ServiceTokens.as_view(), name="service-tokens"),
]
