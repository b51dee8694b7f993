"""The operator's sign-in rules for everyone."""

from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.acting import act
from apps.core.edits import edits_in_turn
from apps.core.forms import posted
from apps.participants import forms
from apps.participants.access import viewer
from apps.participants.models import Role
from apps.participants.queries import policy
from apps.participants.services.policy import set_policy


@edits_in_turn("access policy")
def access_policy(request: HttpRequest) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    return act(
        request,
        forms.PolicyForm(posted(request), initial=model_to_dict(policy.current())),
        lambda data: set_policy(by=user, **data),
        title=_("Sign-in rules"),
        intro=_("They bind each user from their next sign-in."),
        submit=_("Save"),
        back=reverse("organisations"),
    )
