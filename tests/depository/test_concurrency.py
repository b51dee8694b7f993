from apps.custody.models import Entry
from apps.depository.services import confirming, dispatches
from tests.custody.office import Office, check_ledger
from tests.depository.depository import listed, register, sheet_of
from tests.market import TUESDAY, key
from tests.races import together


def test_files_and_confirmations_at_once_send_and_settle_a_line_once(shared_market):
    market = shared_market
    office = Office(market)
    register(market, office.alfa, office.out)
    office.give(office.alfa, 500, "ACME A")
    office.deal(office.out, office.alfa, 100, "100")
    office.go(TUESDAY)

    def make(user):
        return lambda: dispatches.make_dispatch(by=user, key=key())

    def confirm(user):
        data = sheet_of(listed(market, user)).encode()
        return lambda: confirming.confirm_file(by=user, data=data, key=key())

    assert sorted(together(make(market.alfa), make(market.trader))) == ["done", "nothing_to_send"]
    assert together(*map(confirm, (market.alfa, market.trader, office.out, market.outsider))) == ["done"] * 4
    assert office.held(office.out) == {"ACME A": 100} and Entry.objects.filter(transfer__kind="trade").count() == 2
    check_ledger()
