from django.urls import path

from apps.admission.views import credentials, passkeys, policy, providers, trips

_FIRM = "organisations/<int:organisation_id>"
urlpatterns = [
    path(f"{_FIRM}/security/", policy.show_policy, name="firm-security"),
    path(f"{_FIRM}/networks/", policy.edit_networks, name="networks"),
    path(f"{_FIRM}/networks/lift/", policy.lift_networks, name="lift-networks"),
    path(f"{_FIRM}/credentials/", credentials.list_credentials, name="credentials"),
    path(f"{_FIRM}/credentials/tokens/<int:token_id>/end/", credentials.end_token, name="end-token"),
    path(f"{_FIRM}/credentials/sessions/<int:visit_id>/end/", credentials.end_session, name="end-session"),
    path(f"{_FIRM}/credentials/fix/<int:session_id>/end/", credentials.end_fix_session, name="end-fix-session"),
    path(f"{_FIRM}/service-accounts/new/", credentials.add_service, name="new-service"),
    path("users/<int:user_id>/tokens/", credentials.issue_token, name="service-tokens"),
    path("users/<int:user_id>/tokens/<int:token_id>/", credentials.show_token, name="service-token"),
    path(f"{_FIRM}/provider/", providers.edit_provider, name="provider"),
    path(f"{_FIRM}/provider/step/", providers.take_provider_step, name="provider-step"),
    path("users/<int:user_id>/link/", providers.edit_link, name="user-link"),
    path("account/provider/", trips.link_own, name="own-link"),
    path("sign-in/firm/", trips.sign_in, name="provider-sign-in"),
    path("sign-in/firm/<int:organisation_id>/back/", trips.come_back, name="provider-return"),
    path("sign-in/firm/user/", trips.choose_user, name="provider-user"),
    path("account/passkeys/", passkeys.list_passkeys, name="passkeys"),
    path("account/passkeys/new/", passkeys.add_passkey, name="new-passkey"),
    path("account/passkeys/<int:passkey_id>/remove/", passkeys.remove_passkey, name="remove-passkey"),
    path("sign-in/passkey/", passkeys.sign_in, name="passkey-sign-in"),
]
