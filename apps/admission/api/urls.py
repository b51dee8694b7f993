from django.urls import path

from apps.admission.api import sign_in, views

_FIRM = "organisations/<int:organisation_id>"
urlpatterns = [
    path(f"{_FIRM}/networks/", views.Networks.as_view(), name="networks"),
    path(f"{_FIRM}/credentials/", views.Credentials.as_view(), name="credentials"),
    path(f"{_FIRM}/credentials/tokens/<int:token_id>/", views.FirmToken.as_view(), name="end-token"),
    path(f"{_FIRM}/credentials/sessions/<int:visit_id>/", views.FirmSession.as_view(), name="end-session"),
    path(f"{_FIRM}/credentials/fix/<int:session_id>/", views.FirmFixSession.as_view(), name="end-fix-session"),
    path(f"{_FIRM}/service-accounts/", views.ServiceAccounts.as_view(), name="service-accounts"),
    path("users/<int:user_id>/tokens/", views.ServiceTokens.as_view(), name="service-tokens"),
    path(f"{_FIRM}/provider/", sign_in.IdentityProvider.as_view(), name="provider"),
    path(f"{_FIRM}/provider/requirement/", sign_in.ProviderRequirement.as_view(), name="provider-requirement"),
    path(f"{_FIRM}/provider/links/", sign_in.ProviderLinks.as_view(), name="provider-links"),
    path("users/<int:user_id>/link/", sign_in.UserLink.as_view(), name="user-link"),
    path("me/passkeys/", sign_in.Passkeys.as_view(), name="passkeys"),
    path("me/passkeys/<int:passkey_id>/", sign_in.Passkey.as_view(), name="passkey"),
]
