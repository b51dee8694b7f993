from base64 import urlsafe_b64encode
from urllib.parse import urlencode

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from apps.participants.models import Authenticator, Organisation, User


def _make_cipher() -> Fernet:
    key = salted_hmac("cebur.provider", "client secret", algorithm="sha256").digest()
    return Fernet(urlsafe_b64encode(key))


class Provider(models.Model):
    """A firm's OpenID Connect provider."""

    organisation = models.OneToOneField(Organisation, models.PROTECT, primary_key=True, related_name="provider")
    issuer = models.CharField(max_length=300)
    client_id = models.CharField(max_length=255)
    # Encrypted with a key that the database does not hold.
    sealed_secret = models.TextField()
    # New with each change of the three above. A sign-in that began under another version counts for nothing.
    version = models.CharField(max_length=32)
    is_required = models.BooleanField(default=False)

    def seal_secret(self, secret: str) -> None:
        self.sealed_secret = _make_cipher().encrypt(secret.encode()).decode()

    def open_secret(self) -> str:
        return _make_cipher().decrypt(self.sealed_secret).decode()

    def has_secret(self, secret: str) -> bool:
        try:
            return constant_time_compare(self.open_secret(), secret)
        except InvalidToken:  # `secret.key` was replaced, and so the secret is being entered again.
            return False

    @property
    def redirect_uri(self) -> str:
        """Each firm has its own, so that one firm's provider cannot be handed a code that another's issued."""
        return settings.SITE_URL + reverse("provider-return", args=[self.pk])

    @property
    def start_path(self) -> str:
        return f"{reverse('provider-sign-in')}?{urlencode({'firm': self.organisation.code})}"


class Link(models.Model):
    """Who a user is at the provider's present issuer. A person has a user for each role, so `subject` may repeat."""

    user = models.OneToOneField(User, models.PROTECT, primary_key=True, related_name="link")
    provider = models.ForeignKey(Provider, models.CASCADE, related_name="links", db_index=False)
    subject = models.CharField(max_length=255)
    # The user's, which never changes.
    role = models.CharField(max_length=20)
    # The provider's version when this link last worked.
    proved_version = models.CharField(max_length=32, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_user_per_role", fields=["provider", "subject", "role"])]


class Passkey(models.Model):
    """Another second step of a user who has enrolled a phone. Whatever removes the enrolment removes it too."""

    authenticator = models.ForeignKey(Authenticator, models.CASCADE, related_name="passkeys")
    name = models.CharField(max_length=80)
    # The host name that it was made for, and works at.
    site = models.CharField(max_length=253)
    credential_id = models.BinaryField(unique=True)
    public_key = models.BinaryField()
    sign_count = models.BigIntegerField()
    created_at = models.DateTimeField()
    last_used_at = models.DateTimeField(null=True)
