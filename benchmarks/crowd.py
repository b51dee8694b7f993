"""Seats many bidders in a running demo's open auction, and prints their tokens, codes and sessions."""

import json
import sys
from typing import Any

import django


def seat(auction_id: int, count: int) -> list[dict[str, Any]]:
    """Each is an organisation of its own."""
    from django.test import Client

    from apps.convocatorias.models import Invitee
    from apps.participants.models import Organisation, Role
    from apps.participants.services import tokens
    from apps.participants.sessions import BACKEND

    bidders = []
    for number in range(count):
        firm = Organisation.objects.create(code=f"M{number}", name=f"Ficticia {number}", roles=[Role.MEMBER])
        user = firm.users.create(username=f"m{number}", role=Role.MEMBER, must_change_password=False)
        code = Invitee.objects.create(auction_id=auction_id, organisation=firm, is_investor=False).code
        (browser := Client()).force_login(user, BACKEND)
        token = tokens.create_token(by=user, name="bench")[1]
        bidders.append({"token": token, "operation_code": code, "session": browser.cookies["sessionid"].value})
    return bidders


if __name__ == "__main__":
    django.setup()
    print(json.dumps(seat(*map(int, sys.argv[1:]))))
