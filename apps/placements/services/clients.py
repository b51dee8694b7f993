"""Tells a brokerage's clients and their advisers of a corporate action. `clearing` stands too low to know them."""

from django.db import transaction

from apps.clearing.models import ClientNews
from apps.core.sweeps import each
from apps.notifications.letters import KINDS
from apps.notifications.services import notify
from apps.orders.models import Contract, Person
from apps.participants.models import User


def sweep() -> None:
    each(ClientNews.objects.order_by("id").values_list("id", flat=True), tell_clients)


@transaction.atomic
def tell_clients(news_id: int) -> None:
    if news := ClientNews.objects.select_for_update(skip_locked=True).filter(id=news_id).first():
        contracts = Contract.objects.filter(account__in=news.accounts)
        people = User.objects.filter(
            id__in=Person.objects.filter(contract__in=contracts, is_active=True).values("user")
        )
        people |= User.objects.filter(id__in=contracts.values("client__adviser"))
        action = news.action
        notify(people.filter(is_active=True), KINDS[news.letter], action=action.id, symbol=action.security.symbol)
        news.delete()
