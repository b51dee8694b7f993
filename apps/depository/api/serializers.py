from rest_framework import serializers as s

from apps.core.rest.edits import Editable
from apps.core.rest.fields import Attachment, Centavos, Day, Input
from apps.depository.models import Stage
from apps.depository.queries.matching import Outcome


class Depositor(s.Serializer):
    organisation = s.IntegerField(source="organisation_id")
    is_outside = s.BooleanField()
    account = s.CharField(allow_blank=True)
    bic = s.CharField(allow_blank=True)


class DepositorChange(Editable):
    is_outside = s.BooleanField()
    account = s.CharField(max_length=60)
    bic = s.CharField(max_length=20, allow_blank=True, default="")


class DepositoryFilter(Input):
    status = s.ChoiceField(["open"], required=False, help_text="Only what is open, or owes a cancellation.")


class DepositoryInstruction(s.Serializer):
    reference = s.CharField(source="order.reference")
    settlement = s.IntegerField(source="row.id")
    kind = s.CharField(source="row.kind")
    side = s.CharField(source="order.side", help_text="D delivers or is paid, and R receives or pays.")
    message_type = s.CharField(source="order.message_type", allow_blank=True)
    isin = s.CharField(source="order.codes.isin", allow_blank=True)
    security_type = s.CharField(source="order.codes.security_type", allow_blank=True)
    emisora = s.CharField(source="order.codes.emisora", allow_blank=True)
    serie = s.CharField(source="order.codes.serie", allow_blank=True)
    account = s.CharField(source="order.account", allow_blank=True)
    other_account = s.CharField(source="order.other_account", allow_blank=True)
    titles = s.IntegerField(source="row.titles")
    cash = Centavos(source="row.cash", help_text="What the receiving side pays. If negative, it is paid.")
    traded_on = s.DateField(source="order.traded_on")
    due_on = s.DateField(source="row.due_on")
    state = s.CharField(source="stage", help_text=", ".join(Stage.values))


class DepositoryFile(s.Serializer):
    id = s.IntegerField()
    organisation = s.IntegerField(source="organisation_id")
    at = s.DateTimeField()
    instructions = s.IntegerField()
    cancellations = s.IntegerField()


class DepositoryMatch(s.Serializer):
    line = s.IntegerField(source="advice.line")
    reference = s.CharField(source="advice.reference")
    settlement = s.IntegerField(source="row.id")
    titles = s.IntegerField(source="row.titles")
    cash = Centavos(source="row.cash")
    remainder = Centavos(help_text="What the receiving side will still owe, if the line was replaced meanwhile.")
    outcome = s.CharField(help_text=", ".join(Outcome.values))


class DepositoryMatches(s.Serializer):
    confirmations = DepositoryMatch(many=True)


class DepositoryUpload(s.Serializer):
    id = s.IntegerField()
    settled = s.IntegerField()
    waiting = s.IntegerField()
    repeated = s.IntegerField()


class DepositoryStatement(Input):
    file = Attachment()
    day = Day(default=None, help_text="For a sheet that gives none. By default, today.")


class DepositoryDifference(s.Serializer):
    security = s.CharField(allow_blank=True)
    isin = s.CharField(allow_blank=True)
    is_known = s.BooleanField(help_text="Whether it is a security of this platform.")
    depository = s.IntegerField()
    ledger = s.IntegerField()
    difference = s.IntegerField()
    unconfirmed = s.IntegerField(help_text="The net titles that were due by then, and not confirmed.")


class DepositoryComparison(s.Serializer):
    organisation = s.IntegerField(source="depositor.organisation_id")
    day = s.DateField()
    agreeing = s.IntegerField()
    differences = DepositoryDifference(many=True)
