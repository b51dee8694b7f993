"""Signs in as a person does: through the pages, with a phone that reads its key from the screen."""

import re
import time

import pyotp
from django.test import Client

PASSWORD = "una frase bastante larga"


def sign_in(client=None, *, username="alfa", password=PASSWORD, code="", address="127.0.0.1", path="/sign-in/"):
    """Returns the browser, with the answer as its `answer`."""
    client = client or Client()
    client.cookies["django_language"] = "en"
    form = {"username": username, "password": password, "code": code}
    client.answer = client.post(path, form, REMOTE_ADDR=address)
    return client


def give_code(client, code):
    client.answer = client.post("/sign-in/code/", {"code": code})
    return client


def is_in(client):
    return client.get("/auctions/").status_code == 200


def key_on(page):
    return re.search(r'name="key" value="(\w+)"', page.text)[1]


def phone_for(page):
    return pyotp.TOTP(re.search(r'id="secret">([^<]+)', page.text)[1].replace(" ", ""))


def next_code(phone):
    """Enrolling has used up the present one."""
    return phone.at(time.time() + 30)


def codes_on(page):
    return re.findall(r"<li><code>([^<]+)", page.text)


def enrol(client, path="/account/two-step/"):
    """Returns the phone and the recovery codes."""
    phone = phone_for(client.get(path))
    return phone, codes_on(client.post(path, {"code": phone.now(), "current": PASSWORD}, follow=True))
