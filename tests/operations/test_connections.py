"""TLS to the services. No test connects to anything but its own Redis, on loopback."""

import pytest
from celery import Celery
from kombu.exceptions import OperationalError

from apps.core.refusals import Refusal
from config.connections import celery_settings, check_encrypted, mail_settings
from config.runtime import valkey
from config.runtime.supervisor import Child, Supervisor
from drills import programs
from scripts.server import free_port


@pytest.mark.parametrize(
    ("url", "starts_tls"),
    [
        ("smtp://mail.example:587", True),
        ("smtp://10.0.0.5?email_use_tls=0", True),
        ("smtp://localhost.example", True),
        ("smtp+tls://127.0.0.1", True),
        ("smtp+ssl://mail.example", False),
        ("smtp://127.0.0.1:25", False),
        ("smtp://[::1]", False),
        ("smtp://localhost", False),
    ],
)
def test_mail_starts_tls_off_loopback(url, starts_tls):
    assert mail_settings(url).get("EMAIL_USE_TLS", False) == starts_tls


@pytest.mark.parametrize(
    "url",
    [
        "redis://:hunter2@far.example",
        "rediss://:hunter2@far.example?ssl_cert_reqs=none",
        "rediss://:hunter2@far.example?ssl_check_hostname=false",
        "postgresql://cebur:hunter2@far.example/cebur",
        "postgresql://cebur:hunter2@localhost,far.example/cebur?sslmode=require",
    ],
)
def test_a_url_that_could_be_overheard_is_refused_unless_its_host_is_named(url, monkeypatch):
    environment = {"REDIS_URL" if url.startswith("redis") else "DATABASE_URL": url}
    with pytest.raises(Refusal, match=r"add far\.example to CEBUR_PLAIN_HOSTS") as caught:
        check_encrypted(environment)
    assert "hunter2" not in str(caught.value)
    monkeypatch.setenv("CEBUR_PLAIN_HOSTS", "far.example")
    check_encrypted(environment)


@pytest.fixture(scope="module")
def tls_port(certificate):
    port = free_port()
    command = [programs.find("redis-server"), "--bind", "127.0.0.1", "--port", "0", "--tls-port", str(port)]
    command += ["--tls-cert-file", str(certificate), "--tls-key-file", str(certificate.with_name("key.pem"))]
    command += ["--tls-auth-clients", "no", "--save", "", "--logfile", str(certificate.with_name("redis.log"))]
    with Supervisor() as supervisor:
        supervisor.start(Child("redis", command))
        url = f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}"
        supervisor.wait_until(lambda: valkey.answers(url), what="Redis")
        yield port


def celery_fault(url):
    app = Celery(set_as_current=False)
    app.config_from_object(celery_settings(url), namespace="CELERY")
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError as error:
        return str(error)
    return ""


@pytest.mark.parametrize("fault_of", [celery_fault, valkey.fault])
def test_redis_is_used_only_with_a_trusted_certificate_of_its_name(tls_port, certificate, monkeypatch, fault_of):
    by_address, by_name = (f"rediss://{host}:{tls_port}/0" for host in ("127.0.0.1", "localhost"))
    assert "CERTIFICATE_VERIFY_FAILED" in fault_of(by_address)
    assert fault_of(f"{by_address}?ssl_ca_certs={certificate}") == ""
    assert "Hostname mismatch" in fault_of(f"{by_name}?ssl_ca_certs={certificate}")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert fault_of(by_address) == "" and "Hostname mismatch" in fault_of(by_name)
