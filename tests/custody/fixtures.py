"""The office's scene, which the tests of custody and of the exchange share."""

import pytest

from tests import scenes
from tests.custody.office import Office, check_notices


@pytest.fixture(scope="module")
def new_office(django_db_setup, django_db_blocker):
    with scenes.kept(Office, django_db_blocker) as fresh:
        yield fresh


@pytest.fixture
def office(new_office, db):
    yield new_office()
    check_notices()
