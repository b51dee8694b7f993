import re
from datetime import date
from decimal import Decimal
from random import Random

import pytest

from apps.core.refusals import Refusal
from apps.depository.rules import messages, writing
from apps.depository.rules.confirmations import read_confirmations
from apps.depository.rules.orders import Codes, Order
from apps.depository.rules.statements import read_statement

DAY = date(2027, 4, 7)
SYMBOLS = ["ACME 00127", "PE&OLES *", "ÑANDÚ 26-2U", "A{B}$ :1", "X" * 20]
KINDS = ["trade", "placement", "loan", "return", "reporto", "repurchase", "interest"]


def draw_order(random):
    codes = Codes(random.choice(SYMBOLS), random.choice(["", "US0378331005"]), random.choice(["", "93", "ÉÉ" * 5]))
    accounts = ["9" * 34, random.choice(["", "FICTMXMM", "FICTMXMM001"]), random.choice(["", "020030001"])]
    titles, cash = random.randrange(10 ** random.randint(0, 13)), random.randrange(10 ** random.randint(0, 14))
    figures = [titles, cash * random.choice([1, -1]), DAY, DAY, random.random() < 0.3]
    return Order(random.randrange(10**11), random.choice("DR"), random.choice(KINDS), codes, *accounts, *figures)


def test_every_message_keeps_to_swifts_characters_and_lengths_and_reads_back():
    random = Random(541)
    for order in (draw_order(random) for _ in range(500)):
        text = writing.write_message(order)
        assert all(re.fullmatch(r"[A-Za-z0-9/\-?:().,'+ ]+", line) for line in text.split("\r\n")[1:-1])
        [message] = messages.read_messages(text.encode("ascii"))
        security = message.require("TRADDET", "35B")
        assert len(order.reference) <= 16 and all(len(line) <= 35 for line in [security.value, *security.more])
        assert messages.read_quantity(message.require("FIAC", "36B")).figure == order.titles
        amount = message.find("AMT", "19A")
        assert (messages.read_pesos(amount) if amount else 0) == Decimal(order.cash) / 100


def test_a_damaged_file_is_read_or_refused_and_never_crashes():
    random = Random(545)
    for _ in range(500):
        lines = writing.write_message(draw_order(random)).replace("SETT", "ESTT").split("\r\n")
        lines[random.randrange(len(lines))] = random.choice([*lines, "", ":16S:", ":16R:FIN", "\x00ñ"])
        for read in (read_confirmations, read_statement):
            with pytest.raises(Refusal):
                read("\n".join(lines).encode())


@pytest.mark.parametrize(
    "cash", ["-1,035.50", "−1035.50", "1035.50-", "$-1,035.50", "(1,035.50)", "$1,035.50", "1.035,50"]
)
def test_a_sheets_cash_is_read_without_its_sign(cash):
    [advice] = read_confirmations(f"Reference;Titles;Cash\nCB0000000001D;;{cash}".encode())
    assert (advice.quantity.figure, advice.cash) == (0, Decimal("1035.50"))
