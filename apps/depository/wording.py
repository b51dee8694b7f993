from django.utils.translation import gettext as _

from apps.depository.models import Upload


def name_way(is_outside: bool) -> str:
    return _("Outside, at the depository") if is_outside else _("On this ledger")


def tell_outcome(upload: Upload) -> str:
    text = _("Settled: %(settled)s. Awaiting the other side: %(waiting)s. Already confirmed: %(repeated)s.")
    return text % {"settled": upload.settled, "waiting": upload.waiting, "repeated": upload.repeated}
