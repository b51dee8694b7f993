from decimal import Decimal

from django.urls import reverse

from apps.orders.models import Client, Udi
from apps.orders.services import settings
from tests.market import MONDAY


def test_a_new_client_or_person_sent_twice_is_one(house, market):
    browser, api = market.browser(house.office), market.api(house.office)
    client, person = {"name": "Doble", "kind": "individual"}, {"name": "Doble", "capacity": "holder"}
    for _try in "12":
        assert browser.post(reverse("new-client"), client).status_code == 302
        assert browser.post(reverse("new-person", args=[house.a1.id]), person).status_code == 302
        assert api.send("post", "clients/", client, key="client").status_code == 201
        assert api.send("post", f"contracts/{house.a1.id}/people/", person, key="person").status_code == 201
        settings.add_udi(by=house.office, day=MONDAY, value=Decimal("8.5"))
    # One from the page, and one from the API.
    assert Client.objects.filter(name="Doble").count() == house.a1.people.filter(name="Doble").count() == 2
    assert Udi.objects.count() == 1
