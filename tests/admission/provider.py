"""A firm's provider on loopback, and a browser's trip to it."""

import io
import threading
from contextlib import contextmanager
from functools import cache
from urllib.parse import urlsplit

import httpx
import oidc_provider_mock
from werkzeug import Request
from werkzeug.serving import make_server

from apps.admission.models import Provider
from apps.admission.services import providers
from tests.access.people import PASSWORD


class Bank:
    """oidc-provider-mock, which knows only the clients registered with it. `answer` is a WSGI app put in its place."""

    def __init__(self, app):
        self.app, self.answer, self.forms, self.paths = app, None, [], []
        self.http = httpx.Client(trust_env=False, timeout=60)

    def __call__(self, environ, start_response):
        self.paths.append(environ["PATH_INFO"])
        request = Request(environ)
        if request.path == "/oauth2/token":
            environ["wsgi.input"] = io.BytesIO(request.get_data())
            self.forms.append(request.form)
        return (self.answer or self.app)(environ, start_response)

    def register(self, firm):
        """Returns the settings to type."""
        body = {"redirect_uris": [Provider(organisation=firm).redirect_uri]}
        client = self.http.post(f"{self.url}/oauth2/clients", json=body).json()
        return {"issuer": self.url, "client_id": client["client_id"], "client_secret": client["client_secret"]}

    def connect(self, by, **changes):
        return providers.connect(by=by, firm=by.organisation, **self.register(by.organisation) | changes)

    def approve(self, leaving, subject):
        """Signs in at the provider, and returns the path that it sends the browser back to."""
        back = self.http.post(leaving["Refresh"].removeprefix("0; url="), data={"sub": subject}).headers["Location"]
        return urlsplit(back)._replace(scheme="", netloc="").geturl()

    def sign_in(self, browser, subject, firm="alfa", more=""):
        return browser.get(self.approve(browser.get(f"/sign-in/firm/?firm={firm}{more}"), subject))

    def link(self, browser, subject):
        return browser.get(
            self.approve(browser.post("/account/provider/", {"current": PASSWORD}), subject), follow=True
        )


@cache
def _make_app():
    """Once, as it makes an RSA key."""
    return oidc_provider_mock.app(require_client_registration=True, require_nonce=True)


@contextmanager
def running_bank():
    bank = Bank(_make_app())
    server = make_server("127.0.0.1", 0, bank, threaded=True)
    bank.url = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    with bank.http:
        yield bank
    server.shutdown()
