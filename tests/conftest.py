"""Real PostgreSQL and Redis-protocol servers, started for the run and thrown away after it."""

import os

import pytest
from django.conf import settings
from django.db import connections
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis

from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor
from config.settings import database
from tests.market import Market

hypothesis.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck)
)
hypothesis.load_profile("seeded")


@pytest.fixture(scope="session")
def django_db_modify_db_settings(tmp_path_factory):
    with services.running(Supervisor(), DataDir(tmp_path_factory.mktemp("services")), {}) as urls:
        connections["default"].settings_dict.update(database(urls["DATABASE_URL"]))
        settings.REDIS_URL = urls["REDIS_URL"]
        yield


@pytest.fixture(autouse=True)
def _plain_settings(settings, monkeypatch):
    settings.MAIL_IS_SET_UP = settings.DEMO = False
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if os.environ.get(name, "").startswith("es"):
            monkeypatch.setenv(name, "C.UTF-8")


@pytest.fixture
def market(db):
    return Market()


@pytest.fixture
def shared_market(transactional_db):
    """Committed, so that other connections see it."""
    return Market()
