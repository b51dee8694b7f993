from django.utils.translation import gettext_lazy as _

PROVIDER_STATES = {
    "connected": _("Settings saved, and not required"),
    "required": _("Required at sign-in"),
    "optional": _("Not required at sign-in"),
    "disconnected": _("Provider disconnected"),
}
