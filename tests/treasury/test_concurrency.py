from functools import partial

from apps.custody.models import Cebur
from apps.treasury.models import Load
from apps.treasury.services import loads
from tests.custody.office import check_ledger
from tests.market import key
from tests.races import together
from tests.treasury.sheets import FIXED, submit


def test_a_load_is_answered_once_however_the_answers_race(shared_market):
    market = shared_market
    waiting = submit(market, FIXED | {"custodian": "ALFA", "held": "10"})
    confirm = partial(loads.confirm_load, by=market.operator, load=waiting)
    withdraw = partial(loads.withdraw_load, by=market.issuer, load=waiting, key=key())
    outcomes = together(partial(confirm, key=key()), partial(confirm, key=key()), withdraw)
    assert sorted(outcomes) == ["already_answered", "already_answered", "done"]
    assert Cebur.objects.count() == Load.objects.filter(state="loaded").count()
    check_ledger()


def test_a_load_and_a_convocatoria_never_both_take_the_last_of_the_room(shared_market):
    market = shared_market
    waiting = submit(market, FIXED | {"titles": "9000000"})
    confirm = partial(loads.confirm_load, by=market.operator, load=waiting, key=key())
    assert sorted(together(confirm, partial(market.publish, market.draft()))) == ["done", "programme_exceeded"]
