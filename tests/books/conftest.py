import pytest

from tests.books.deal import Deal


@pytest.fixture
def deal(market):
    return Deal(market).launch()
