from django.urls import path

from apps.participants.views import account, organisations, sessions, trail

urlpatterns = [
    path("setup/", sessions.setup, name="setup"),
    path("sign-in/", sessions.sign_in, name="sign-in"),
    path("sign-out/", sessions.sign_out, name="sign-out"),
    path("language/", sessions.switch_language, name="language"),
    path("password/", sessions.password, name="password"),
    path("password/forgot/", sessions.forgot_password, name="forgot-password"),
    path("password/<int:user_id>/<slug:token>/", sessions.access_link, name="access-link"),
    path("account/", account.account, name="account"),
    path("account/tokens/<int:token_id>/revoke/", account.revoke_token, name="revoke-token"),
    path("organisations/", organisations.index, name="organisations"),
    path("organisations/new/", organisations.edit, name="new-organisation"),
    path("organisations/<int:organisation_id>/", organisations.detail, name="organisation"),
    path("organisations/<int:organisation_id>/edit/", organisations.edit, name="edit-organisation"),
    path("organisations/<int:organisation_id>/invite/", organisations.invite, name="invite"),
    path("organisations/<int:organisation_id>/credit/", organisations.credit_line, name="credit-line"),
    path("users/<int:user_id>/", organisations.edit_user, name="user"),
    path("users/<int:user_id>/reset/", organisations.reset_access, name="reset-access"),
    path("audit/", trail.trail, name="audit"),
]
