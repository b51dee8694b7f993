"""Two of each role against the system's PostgreSQL and Redis, behind the shipped nginx configuration."""

import base64
import json
import re
import socket
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor

import httpx
import psycopg
import pytest
from playwright.sync_api import expect

from drills.clock import Clock
from drills.cluster import MACHINES, ROLES, Cluster
from drills.diary import Diary
from drills.fix import Line
from drills.rest import Caller
from scripts.server import chromium, eventually
from tests.operations.commands import cebur, refusal

WEBS = ("web-1", "web-2")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, demo_backup):
    with Cluster(tmp_path_factory.mktemp("cluster"), backup=demo_backup) as found:
        yield found


def caller(cluster, account, through="nginx"):
    """It never tries twice."""
    (given_up := threading.Event()).set()
    return Caller(cluster.client(through), account, Clock(cluster), Diary(cluster.logs / "told.jsonl"), given_up)


def bid(cluster, through, rate, bidder=0):
    bidder, path = cluster.demo["bidders"][bidder], f"auctions/{cluster.demo['open_auction']}/bids/"
    body = {"operation_code": bidder["operation_code"], "bids": [{"amount": "1000000", "rate": rate}]}
    return caller(cluster, bidder, through).ask(path, body)


def settings_of(cluster):
    return {name: value for name, value in cluster.environment.items() if re.match("CEBUR_|.*_URL$", name)}


def test_a_page_behind_tls_hears_of_bids_on_either_web_process_and_outlives_each(cluster):
    issuer = cluster.demo["issuer"]
    with chromium() as browser:
        page = browser.new_context(base_url=cluster.url, ignore_https_errors=True).new_page()
        page.goto("/sign-in/")
        page.fill("[name=username]", issuer["username"])
        page.fill("[name=password]", issuer["password"])
        page.keyboard.press("Enter")
        page.wait_for_url(lambda url: "sign-in" not in url)
        assert all(cookie["secure"] for cookie in page.context.cookies())
        page.goto(f"/auctions/{cluster.demo['open_auction']}/")
        assert page.evaluate("performance.getEntriesByType('navigation')[0].nextHopProtocol") == "h2"
        for place, (victim, survivor) in enumerate((WEBS, WEBS[::-1])):
            cluster.kill(victim)
            bid(cluster, survivor, rate := f"1.7{place}")
            expect(page.locator(".ladder")).to_contain_text(rate, timeout=90_000)
            cluster.start(victim)
            cluster.wait_for(victim)


def test_a_stream_through_nginx_carries_the_changes_of_both_web_processes(cluster):
    issuer = cluster.demo["issuer"]
    with cluster.client() as client:
        client.get("/sign-in/")
        form = {name: issuer[name] for name in ("username", "password")}
        client.headers.update({"X-CSRFToken": client.cookies["csrftoken"], "Origin": cluster.url})
        assert client.post("/sign-in/", data=form).status_code == 302
        with client.stream("GET", f"/auctions/{cluster.demo['open_auction']}/live/") as stream:
            events = (line.removeprefix("event: ") for line in stream.iter_lines() if line.startswith("event: "))
            for web in WEBS:
                # A ping means that all was quiet, so the next change is this bid's.
                assert "ping" in events
                bid(cluster, web, "1.20")
                assert "change" in events


def test_evidence_and_receipts_made_on_one_machine_are_served_by_the_other(cluster):
    bidder, auction = cluster.demo["bidders"][1], f"auctions/{cluster.demo['open_auction']}"
    [(organisation,)] = cluster.sql("SELECT organisation_id FROM participants_user WHERE username = %s", "postor2")
    form = b"%PDF-1.7 " + uuid.uuid4().bytes * 80_000
    keyed = {
        "organisation": organisation,
        "operation_code": bidder["operation_code"],
        "bids": [{"amount": "1000000", "rate": "1.30"}],
        "channel": "email",
        "caller": bidder["username"],
        "reference": "Correo 1",
        "evidence": {"name": "forma.pdf", "content": base64.b64encode(form).decode()},
    }
    receipt = caller(cluster, cluster.demo["desk"]).ask(f"{auction}/desk-bids/", keyed)["receipt"]
    path = f"/api/v1/{auction}/receipts/{receipt['receipt']}"
    for web in WEBS:
        with cluster.client(web) as client:
            client.headers["Authorization"] = f"Bearer {bidder['token']}"
            assert client.get(f"{path}/evidence/").content == form
            assert client.get(f"{path}.json").json() == receipt
            assert client.get(f"{path}.pdf").content.startswith(b"%PDF")
    eventually(lambda: '"postor2@' in cluster.mailbox.log.read_text())


def test_either_gateway_takes_the_session_over_tls(cluster):
    line = Line(cluster, diary := Diary(cluster.logs / "told.jsonl"), giving_up := threading.Event())
    (timer := threading.Timer(120, giving_up.set)).start()
    used = set()
    while len(used) < 2 and not giving_up.is_set():
        line.order(uuid.uuid4().hex, symbol="PRUEBA A", side="buy", qty=100, price="49.00")
        used.add(line.gateway)
        line.close()
    timer.cancel()
    assert len(used) == 2 <= diary.taken["fix"]
    eventually(lambda: not cluster.sql("SELECT FROM exchange_order WHERE status = 'pending'"))


def test_nginx_sends_plain_http_on_logs_no_secret_link_and_believes_no_visitor(cluster):
    plain = httpx.get(f"http://127.0.0.1:{cluster.ports['http']}/sign-in/", trust_env=False)
    assert (plain.status_code, plain.headers["Location"]) == (308, "https://127.0.0.1/sign-in/")
    with cluster.client() as client:
        for path in ("/setup/?token=hunter2", "/sign-in/"):
            client.get(path, headers={"Referer": f"{cluster.url}/audit/?text=hunter2"})
        auditor = {name: cluster.demo["auditor"][name] for name in ("username", "password")}
        forged = {"X-CSRFToken": client.cookies["csrftoken"], "Origin": cluster.url, "X-Forwarded-For": "192.0.2.1"}
        assert client.post("/sign-in/", data=auditor, headers=forged).status_code == 302
    audited = "SELECT detail ->> 'address' FROM core_auditentry WHERE actor = 'auditor' AND action = 'signed_in'"
    assert cluster.sql(audited) == [("127.0.0.1",)]
    log = (cluster.logs / "access.log").read_text()
    assert "/setup/" in log and "hunter2" not in log


def test_the_first_request_after_a_quiet_restart_of_postgresql_is_answered(cluster):
    waiting = "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND client_port = ANY (%s)"
    # The process learns whose these tokens are, and then gives each firm two threads.
    for bidder in (0, 1):
        bid(cluster, "web-1", "1.25", bidder)
    with ThreadPoolExecutor(4) as threads, psycopg.connect(cluster.database_url) as database:
        # Fills the pool with connections, which then die idle.
        database.execute("SELECT FROM convocatorias_auction WHERE id = %s FOR UPDATE", [cluster.demo["open_auction"]])
        sent = [threads.submit(bid, cluster, "web-1", "1.25", bidder=turn % 2) for turn in range(4)]
        eventually(lambda: len(cluster.sql(waiting, cluster.ports_to("postgres", "web-1"))) == 4)
    last = max(one.result()["bids"][0]["folio"] for one in sent)
    cluster.kill("postgres")
    cluster.start("postgres")
    assert bid(cluster, "web-1", "1.25")["bids"][0]["folio"] == last + 1
    eventually(cluster.is_healthy)


def test_the_doctor_passes_and_a_backup_moves_between_outside_and_embedded_servers(cluster, tmp_path):
    settings, nowhere = settings_of(cluster), ["--data", tmp_path / "absent"]
    eventually(cluster.is_healthy)
    doctor = cebur("doctor", "--json", *nowhere, **settings)
    unwell = [row["name"] for row in json.loads(doctor.stdout)["checks"] if row["status"] != "ok"]
    assert (doctor.returncode, unwell) == (0, ["clock", "backups"]), doctor.stdout

    assert cebur("backup", tmp_path / "out.tar", *nowhere, **settings).returncode == 0
    assert "is not empty" in refusal("restore", tmp_path / "out.tar", *nowhere, **settings)
    assert cebur("restore", tmp_path / "out.tar", "--data", tmp_path / "one").returncode == 0
    assert (tmp_path / "one/signing.key").read_text().strip() == settings["CEBUR_SIGNING_KEY"]
    assert cebur("backup", tmp_path / "back.tar", "--data", tmp_path / "one").returncode == 0
    with psycopg.connect(cluster.superuser_url, autocommit=True) as server:
        server.execute("CREATE DATABASE restored OWNER cebur")
    url = cluster.url_of("cebur", "restored")
    done = cebur("restore", tmp_path / "back.tar", "--data", tmp_path / "two", DATABASE_URL=url)
    assert done.returncode == 0 and done.stdout.endswith("Everything verifies.\n"), done


def test_the_log_of_an_outside_server_quotes_no_bid_or_the_doctor_says_how_to_stop_it(cluster, tmp_path):
    def log_after_a_failed_statement(url, titles):
        with psycopg.connect(url) as database, pytest.raises(psycopg.errors.NotNullViolation):
            database.execute(f"INSERT INTO bids_bid (titles) VALUES ({titles})")
        return (cluster.logs / "postgres.log").read_text()

    assert "918273" not in log_after_a_failed_statement(cluster.database_url, 918273)

    # An owner with no right to those settings.
    with psycopg.connect(cluster.superuser_url, autocommit=True) as server:
        server.execute(f"CREATE ROLE plain LOGIN PASSWORD '{server.info.password}'")
        server.execute("CREATE DATABASE plain OWNER plain")
        settings = settings_of(cluster) | {"DATABASE_URL": cluster.url_of("plain", "plain")}
        prepared = cebur("prepare", **settings)
        assert prepared.returncode == 0 and "can quote a sealed bid" in prepared.stderr
        assert "827364" in log_after_a_failed_statement(settings["DATABASE_URL"], 827364)
        checks = json.loads(cebur("doctor", "--json", "--data", tmp_path, **settings).stdout)["checks"]
        [found] = [row for row in checks if row["name"] == "logging"]
        assert found["status"] == "failed"
        server.execute(found["detail"].partition("restart cebur: ")[2])
    assert "736455" not in log_after_a_failed_statement(settings["DATABASE_URL"], 736455)


def test_a_new_folder_makes_no_keys_for_a_database_that_is_in_use(cluster, tmp_path):
    assert "signing.key is missing" in refusal("serve", "--data", tmp_path, DATABASE_URL=cluster.database_url)
    assert not list(tmp_path.glob("*.key"))


def test_a_role_that_is_set_up_wrongly_says_so(cluster):
    settings = settings_of(cluster)
    assert "no keys" in refusal("worker")
    assert "key history" in refusal("broker", **settings | {"CEBUR_KEY_HISTORY": "[{"})
    assert "REDIS_URL must" in refusal("beat", **settings | {"REDIS_URL": "127.0.0.1"})
    assert "DATABASE_URL must" in refusal("runner", **settings | {"DATABASE_URL": "127.0.0.1"})
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert "Cannot listen" in refusal("web", "--port", busy.getsockname()[1], **settings)


def test_no_role_has_written_a_file_and_each_stops_when_told(cluster):
    assert cluster.ended() == []

    def list_files():
        found = (cluster.folder / "machines").rglob("*")
        return [path for path in found if path.is_file() and "fontconfig" not in path.parts]

    # A PDF that is being set has a copy of its typeface.
    eventually(lambda: list_files() == [])
    cluster.wait_for(*MACHINES)
    leaving = [cluster.children[f"{role}-1"].process for role in ROLES]
    for process in leaving:
        process.terminate()
    # uvicorn ends by raising the signal again.
    assert {process.wait(90) for process in leaving} <= {0, -15}
    eventually(cluster.is_healthy)
    assert bid(cluster, "nginx", "1.20")["bids"]
    cluster.start(*(f"{role}-1" for role in ROLES))
    cluster.wait_for(*MACHINES)
