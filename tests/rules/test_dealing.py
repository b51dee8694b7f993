"""A dealer's shorthand, clients' names and clients' limits."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.bids.rules.client_limits import Exposure, Limit, find_breach
from apps.bids.rules.entry import EntryTerms
from apps.bids.rules.typed import read_cells
from apps.clients.rules import find_near_names, fold_name

FIXED = EntryTerms(10**6, 10**6, is_spread=False)
SPREAD = EntryTerms(10**6, 10**6, is_spread=True, reference="tiie_fondeo")
IN_UDIS = EntryTerms(10**6, 10**6, is_spread=False, unit="UDI", currency="UDI")


def read(terms, name, text):
    reading = read_cells(
        {"amount": "10000", "percent": "", "rate": "7", "client": "", "reference": "", name: text}, terms
    )
    return reading.problems[name].code if reading.problems else reading.cells[name]


@pytest.mark.parametrize(
    ("terms", "text", "reads_as"),
    [
        *((FIXED, text, "50,000,000") for text in ("50m", "50 M", "50 mdp", "$50 millones", "50 millones de pesos")),
        *((FIXED, text, "1,500,000,000") for text in ("1.5 mil millones", "1,5 mil millones", "1,500 mdp", "1500m")),
        (FIXED, "500 mil", "500,000"),
        (FIXED, "0.25m", "250,000"),
        *((FIXED, text, "ambiguous_amount") for text in ("50mm", "50 MM", "2 mmdp", "1.500m", "1.2.3m", "1,5000m")),
        *((FIXED, text, "not_an_amount") for text in ("m", "2 billones", "50 mdd", "50m udis", "50 m 20")),
        (FIXED, "-50m", "negative_amount"),
        (IN_UDIS, "50m", "50,000,000"),
        (IN_UDIS, "5 millones de UDIS", "5,000,000"),
        *((IN_UDIS, text, "other_unit") for text in ("50 mdp", "$50m", "50 millones de pesos")),
    ],
)
def test_an_amount_in_shorthand(terms, text, reads_as):
    assert read(terms, "amount", text) == reads_as


@pytest.mark.parametrize(
    ("terms", "text", "reads_as"),
    [
        *((SPREAD, text, "0.35") for text in ("TIIE+0.35", "tiie + 35 pb", "TIIEF+.35", "TIIE de Fondeo + 0,35%")),
        (SPREAD, "TIIE−0.05", "-0.05"),
        *((SPREAD, text, "other_reference") for text in ("TIIE28+0.35", "CETES+0.35", "TIIE 91 + 0.35")),
        *((SPREAD, text, "not_a_rate") for text in ("TIIE", "TIIE 0.35", "TIIE+-0.35", "SOFR+0.35")),
        (FIXED, "TIIE+0.35", "spread_in_fixed_auction"),
    ],
)
def test_a_spread_over_a_named_reference(terms, text, reads_as):
    assert read(terms, "rate", text) == reads_as


@given(st.integers(1, 99_999), st.sampled_from(["m", " mdp", " millones"]))
def test_shorthand_is_exact_and_what_is_shown_back_reads_the_same(hundredths, word):
    shown = read(FIXED, "amount", f"{Decimal(hundredths) / 100}{word}")
    assert shown == f"{hundredths * 10_000:,}" == read(FIXED, "amount", shown)


@pytest.mark.parametrize(
    ("typed", "is_near"),
    [
        *((name, True) for name in ("Fondo Deuda Inventado 1", "Fondo de Deuda Inbentado 1", "Fondo Inv")),
        *((name, False) for name in ("Fondo de Deuda Inventado 2", "Fondo de Renta Variable 1", "Aseguradora")),
    ],
)
def test_a_slip_or_a_short_name_is_near_and_the_next_fund_of_a_family_is_not(typed, is_near):
    assert bool(find_near_names(typed, [fold_name("Fondo de Deuda Inventado 1")])) == is_near


def test_case_accents_punctuation_and_company_form_do_not_tell_clients_apart():
    spellings = ["Tesorería Ñandú, S.A. de C.V.", "TESORERIA NANDU SA DE CV", "tesoreria  ñandu"]
    assert {fold_name(name) for name in spellings} == {"tesoreria nandu"}
    assert fold_name("基金一") != fold_name("基金二")


amounts = st.integers(0, 50).map(Decimal)
exposures = st.builds(lambda issuer, amount: Exposure(issuer, issuer + 2, amount), st.integers(1, 3), amounts)


@given(
    st.dictionaries(st.sampled_from([(None, None), (1, None), (2, None), (None, 3), (None, 5)]), amounts),
    st.lists(exposures, max_size=12),
)
def test_bids_that_each_fit_never_take_a_client_past_a_limit_and_the_room_is_exact(given_limits, bids):
    limits = [Limit(*scope, amount) for scope, amount in given_limits.items()]
    held = []
    for bid in bids:
        if breach := find_breach(limits, held, bid):
            assert breach.room < bid.amount
            assert find_breach([breach.limit], held, bid._replace(amount=breach.room)) is None
        else:
            held.append(bid)
    for issuer in (1, 2, 3):
        most = given_limits.get((issuer, None), given_limits.get((None, None), 600))
        assert sum(one.amount for one in held if one.issuer_id == issuer) <= most
    for band in (3, 5):
        assert sum(one.amount for one in held if one.band >= band) <= given_limits.get((None, band), 600)
