import json
from decimal import Decimal

import pytest

from apps.core.refusals import Refusal
from apps.notes.commands import price, schedule
from tests.operations.commands import cebur, refusal

FIXED = {"issue_date": "2025-01-09", "days": 1092, "rate": "18", "accrual": "nominal"}
FLOATER = {"issue_date": "2025-06-05", "days": 56, "reference": "tiie_28", "rate": "0.40"}


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, terms, *options, rates=None):
        path = tmp_path / "terms.json"
        path.write_bytes(terms if isinstance(terms, bytes) else json.dumps(terms).encode())
        if rates:
            (tmp_path / "rates.csv").write_text(rates)
            options = (*options, "--rates", str(tmp_path / "rates.csv"))
        assert command.main([str(path), *options]) == 0
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in options else printed

    return run


def test_both_commands_run_with_no_django_and_name_a_mistake(tmp_path):
    (terms := tmp_path / "terms.json").write_text(json.dumps(FIXED))
    done = cebur("price", terms, "--on", "2025-01-30", "--yield", "19", "--json", PYTHONPROFILEIMPORTTIME="1")
    assert round(Decimal(json.loads(done.stdout)["clean"]), 5) == Decimal("97.76269")
    assert "django" not in done.stderr
    assert "--on: The note matures on 2028-01-06" in refusal("price", terms, "--on", "2028-01-06", "--yield", "19")
    terms.write_text(json.dumps(FIXED | {"lookback": 9}))
    assert "lookback: The look-back" in refusal("schedule", terms)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_terms_are_read_however_they_were_saved_and_numbers_stay_exact(run, encoding):
    text = '{"issue_date": "2025-01-09", "days": 28, "rate": 7.1, "face_value": 0.1}'
    [period] = run(schedule, text.encode(encoding), "--titles", "1,000,000,000,000", "--json")["periods"]
    assert (period["rate"], period["principal"]) == ("7.1000", "100000000000.00")


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (b'{"days": 28,}', "line 1, column 13"),
        (b"\xff\xff\xff", "cannot be read"),
        (b"[" * 100_000, "cannot be read"),
        (b"[]", "a JSON object"),
        (b'{"days": 28, "days": 29}', "days: This term is given twice"),
        (b'{"issue_date": "2025-01-09", "days": 28, "rate": NaN}', "rate: Write a number"),
        (FIXED | {"cupon": 1}, "cupon: A note has no such term"),
        (FLOATER | {"reference": "udi"}, "reference: Only a rate"),
        (FLOATER | {"reference": "TIIE28"}, "reference: Write this series as tiie_28"),
        (FLOATER | {"reference": "tiie_91"}, "reference: tiie_91 is not built in"),
        (FLOATER | {"reference": "day"}, "reference: day is not built in"),
        (FLOATER | {"reference": "tiie_91", "fixing": "equivalent"}, "--series-days"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_bad_terms_are_refused_by_name(run, terms, words):
    with pytest.raises(Refusal) as caught:
        run(schedule, terms)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("terms", "option", "words"),
    [
        (FIXED, "--spread=1", "--spread: A note with no reference"),
        (FLOATER, "--yield=7", "--yield: A floating note"),
        (FIXED, "--yield=-95", "--yield: A rate of -95"),
        (FIXED, "--price=0", "--price: This price gives no yield"),
        (FIXED, "--price=99.1234567", "--price: Write a figure"),
    ],
)
def test_a_figure_that_the_note_is_not_quoted_by_is_refused(run, terms, option, words):
    with pytest.raises(Refusal) as caught:
        run(price, terms, "--on", "2025-06-05", option, rates="date,tiie_28\n2025-06-04,8")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("rows", "rate"), [("2025-06-04,0.0727", "0.4727"), ("2025-06-03,7\n2025-06-04,70", "70.4000")]
)
def test_a_doubtful_sheet_is_used_only_once_confirmed(run, rows, rate):
    with pytest.raises(Refusal, match="--confirm"):
        run(schedule, FLOATER, rates=f"date,tiie_28\n{rows}")
    assert run(schedule, FLOATER, "--confirm", "--json", rates=f"date,tiie_28\n{rows}")["periods"][0]["rate"] == rate


def test_a_series_that_is_not_built_in_is_found_by_its_heading(run):
    terms = FLOATER | {"reference": "tiie_91", "fixing": "equivalent", "days": 91, "coupon_days": 91}
    options = ("--series-days", "91", "--series-weekly", "--json")
    [period] = run(schedule, terms, *options, rates="Fecha,TIIE a 91 días\n29/05/2025,8.5")["periods"]
    assert period["rate"] == "8.9000"


def test_people_get_tables_that_say_what_is_missing(run):
    lines = run(schedule, FLOATER, "--titles", "1000", rates="date,tiie_28\n2025-06-04,8.6").splitlines()
    assert lines[1].split() == ["1", "2025-06-05", "2025-07-03", "2025-07-03", "28", "9.0000", "700.00", "0.00"]
    assert lines[2].split()[-3:] == ["-", "-", "100,000.00"]
    assert lines[-1] == "Days without a value of TIIE 28 (1): 2025-07-02"
    quoted = run(price, FIXED | {"currency": "UDI"}, "--on", "30/01/2025", "--price", "97.76269").splitlines()
    assert [line.split()[-2:] for line in quoted] == [
        ["97.762690", "UDI"],
        ["1.050000", "UDI"],
        ["19.0000", "%"],
        ["-", "MXN"],
    ]
