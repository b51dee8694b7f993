"""Firms that settle outside, and what their depository sends back."""

import base64
import re

from apps.depository.services import depositors
from tests.custody.test_cebur import award
from tests.market import WEDNESDAY, draft

ISIN = "MX0000000013"


def register(market, *users, is_outside=True, bic="FICTMXMM"):
    for user in users:
        terms = {"account": account_of(user), "bic": bic, "is_outside": is_outside}
        depositors.set_depositor(by=market.operator, organisation=user.organisation, **terms)


def account_of(user):
    return f"01{user.organisation_id:07}"


def place(office, client="", **terms):
    """ALFA wins 600,000 titles of 56 days at 7.20%, and BETA 400,000. It is then their settlement date."""
    market = office.market
    bids = (market.alfa, draft(60_000_000, "7.20", client=client)), (market.beta, draft(40_000_000, "7.20"))
    auction = award(market, *bids, **{"days": 56, "isin": ISIN} | terms)
    office.go(WEDNESDAY)
    return auction


def listed(market, user, *names, status="open"):
    rows = market.api(user).read(f"depository/instructions/{f'?status={status}' if status else ''}")["results"]
    return [tuple(row[name] for name in names) for row in rows] if names else rows


def send(market, user, extension="txt"):
    """Makes the firm's next file, and returns its text."""
    api = market.api(user)
    made = api.send("post", "depository/files/")
    assert made.status_code == 201, made.content
    return api.get(f"/api/v1/depository/files/{made.json()['id']}.{extension}").content.decode("utf-8-sig")


def answer(instructions):
    """Returns the confirmation of each new instruction, as a depository would write it."""
    confirmations = []
    for text in instructions.split("\r\n$\r\n"):
        if ":23G:NEWM" in text:
            reference = re.search(r"SEME//(\w+)", text)[1]
            text = re.sub(r"\{2:I(\d+)\w+", lambda found: f"{{2:O{int(found[1]) + 4}1200270407INDEMXMMAXXX", text)
            text = text.replace(reference, "DALI1").replace("98A::SETT", "98A::ESET").replace("::SETT/", "::ESTT/")
            link = f":16R:LINK\r\n:20C::RELA//{reference}\r\n:16S:LINK\r\n:16S:GENL"
            confirmations.append(text.replace(":16S:GENL", link))
    return "$".join(confirmations)


def sheet_of(rows):
    return "Referencia,Títulos,Efectivo\n" + "".join(f"{r['reference']},{r['titles']},{r['cash']}\n" for r in rows)


def attach(text):
    return {"name": "file", "content": base64.b64encode(text if isinstance(text, bytes) else text.encode()).decode()}


def upload(market, user, text):
    """Returns how many closed a line, wait and were repeated, or else the refusal's words."""
    found = market.api(user).send("post", "depository/confirmations/import/", attach(text)).json()
    if "errors" in found:
        return " ".join(error["detail"] for error in found["errors"])
    return found["settled"], found["waiting"], found["repeated"]


def confirm(market, *users):
    """Each firm sends what it has to send, and uploads the depository's answer."""
    return [upload(market, user, answer(send(market, user))) for user in users]
