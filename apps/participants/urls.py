from django.urls import path

from apps.participants.views import account, organisations, passwords, policy, sessions, two_step

urlpatterns = [
    path("setup/", passwords.setup, name="setup"),
    path("sign-in/", sessions.sign_in, name="sign-in"),
    path("sign-in/code/", sessions.second_step, name="second-step"),
    path("open/", passwords.open_link, name="open-link"),
    path("sign-out/", sessions.sign_out, name="sign-out"),
    path("language/", sessions.switch_language, name="language"),
    path("password/", passwords.password, name="password"),
    path("password/choose/", passwords.choose_password, name="choose-password"),
    path("password/forgot/", passwords.forgot_password, name="forgot-password"),
    path("account/", account.account, name="account"),
    path("account/two-step/", two_step.page, name="two-step"),
    path("account/two-step/new-phone/", two_step.new_phone, name="new-phone"),
    path("account/two-step/codes/", two_step.recovery_codes, name="recovery-codes"),
    path("access-policy/", policy.access_policy, name="access-policy"),
    path("account/tokens/<int:token_id>/", account.new_token, name="new-token"),
    path("account/tokens/<int:token_id>/revoke/", account.revoke_token, name="revoke-token"),
    path("organisations/", organisations.index, name="organisations"),
    path("organisations/new/", organisations.edit, name="new-organisation"),
    path("organisations/<int:organisation_id>/", organisations.detail, name="organisation"),
    path("organisations/<int:organisation_id>/edit/", organisations.edit, name="edit-organisation"),
    path("organisations/<int:organisation_id>/invite/", organisations.invite, name="invite"),
    path("organisations/<int:organisation_id>/credit/", organisations.credit_line, name="credit-line"),
    path("organisations/<int:organisation_id>/approver/", organisations.second_approver, name="second-approver"),
    path("users/<int:user_id>/", organisations.edit_user, name="user"),
    path("users/<int:user_id>/reset/", organisations.reset_access, name="reset-access"),
    path("users/<int:user_id>/first-password/", organisations.first_password, name="first-password"),
]
