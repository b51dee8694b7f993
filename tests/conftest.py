"""Real PostgreSQL and Redis-protocol servers, started for the run and thrown away after it."""

import gc
import os

import pytest
from django.conf import settings
from django.contrib.auth.hashers import Argon2PasswordHasher
from django.db import connections
from django.utils import translation
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis

from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor
from config.settings import database
from scripts.server import Server
from tests import prepared
from tests.market import Market

hypothesis.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck)
)
hypothesis.load_profile("seeded")


# The slowest come first, so that workers end together. The files of a group share a server.
GROUPS = {
    "demo": (
        "live/test_pages",
        "live/test_auction_day",
        "live/test_presses",
        "live/test_panels",
        "live/test_dealing",
        "live/test_brokerage",
        "live/test_exchange",
    ),
    # These need no database, and run while the first worker makes it.
    "pure": ("engine/", "notes/", "rules/", "sheets/"),
    "routes": ("access/test_routes",),
    "drills": ("operations/test_drills",),
    "saved": ("operations/test_backup", "operations/test_doctor", "operations/test_keys"),
    "machines": ("operations/test_machines",),
    "first-run": ("live/test_first_run",),
    "counter": ("live/test_counter",),
    "trading-day": ("live/test_trading_day",),
    "fuzz": ("access/test_bad_input",),
    "processes": ("live/test_processes",),
    "seed": ("test_demo",),
}


def pytest_xdist_auto_num_workers():
    # One more than the cores, since at any moment some test is only waiting for a server.
    return (os.cpu_count() or 1) + 1


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    place = {}
    for item in items:
        file = item.nodeid.removeprefix("tests/").split(".py")[0]
        group = next((name for name, files in GROUPS.items() if file.startswith(files)), file)
        item.add_marker(pytest.mark.xdist_group(group))
        place[item] = [*GROUPS, group].index(group)
    yield
    items.sort(key=place.get)


def pytest_collection_finish():
    # What is loaded by now lives for good, and the collector need not walk it again.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def django_db_modify_db_settings(tmp_path_factory):
    prepared.copy_migrated(folder := tmp_path_factory.mktemp("services"))
    # No test cuts the power.
    (folder / "postgres/data/postgresql.auto.conf").write_text("fsync = off\nfull_page_writes = off\n")
    with services.running(Supervisor(), DataDir(folder), {}) as urls:
        connections["default"].settings_dict.update(database(urls["DATABASE_URL"]))
        connections["default"].settings_dict["TEST"]["TEMPLATE"] = "cebur"
        settings.REDIS_URL = urls["REDIS_URL"]
        yield


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory, worker_id):
    """The same for every worker of this run."""
    own = tmp_path_factory.getbasetemp()
    return own if worker_id == "master" else own.parent


@pytest.fixture(scope="session")
def demo_backup(shared_folder):
    return prepared.backup_of_seeded(shared_folder)


@pytest.fixture(scope="session")
def new_demo(tmp_path_factory, shared_folder):
    """Makes a demo server, not yet started, on its own copy of the data."""

    def make(web_processes=1, **options):
        server = Server(tmp_path_factory.mktemp("demo"), web_processes=web_processes, **options)
        prepared.copy_seeded(shared_folder, server.data)
        return server

    return make


@pytest.fixture(autouse=True)
def _plain_settings(settings, monkeypatch):
    # Argon2 is slow on purpose. The servers that tests start keep its real cost.
    monkeypatch.setattr(Argon2PasswordHasher, "memory_cost", 64)
    settings.MAIL_IS_SET_UP = settings.DEMO = False
    # No test may reach Banco de México, whatever the developer has set.
    settings.BANXICO_TOKEN = settings.BANXICO_URL = ""
    # A request leaves its language active, which the next test must not inherit.
    translation.activate("en")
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
