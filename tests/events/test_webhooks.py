import asyncio
import ssl
from datetime import timedelta
from ipaddress import ip_network

import pytest
import standardwebhooks

from apps.core import clock, sandbox
from apps.events.courier import Sender
from apps.events.models import Attempt
from apps.events.services import feed, parcels, webhooks
from apps.participants.services import tokens, users
from drills.programs import certify
from tests.events.receiver import receiving
from tests.events.test_feed import read
from tests.market import Api, M, draft, hire, refused


@pytest.fixture
def receiver(settings):
    settings.OUTBOUND_NETWORKS = [ip_network("127.0.0.1")]
    with receiving() as server:
        yield server


@pytest.fixture
def owner(market):
    return hire(market.alfa, "owner", "view", "administer")


def add(owner, url):
    return webhooks.add_webhook(by=owner, url=url, areas=["auctions"])


def deliver():
    async def send(taken):
        async with Sender() as sender:
            return await asyncio.gather(*map(sender.deliver, taken))

    if taken := parcels.take_parcels():
        parcels.store_outcomes(asyncio.run(send(taken)))


def wait(**time):
    sandbox.travel_to(clock.now() + timedelta(**time))


def log():
    return list(Attempt.objects.order_by("id").values_list("number", "status", "fault"))


def test_it_delivers_the_feed_from_now_on_signed_and_in_order(market, owner, receiver):
    auction = market.publish()
    answer = market.api(owner).send("post", "webhooks/", {"url": receiver.url}).json()
    market.bid(market.alfa, market.open(auction), draft(10 * M), draft(20 * M))
    market.bid(market.beta, auction, draft(10 * M))
    deliver()
    deliver()
    verifier = standardwebhooks.Webhook(answer["secret"])
    assert [verifier.verify(body, headers) for _path, headers, body in receiver.requests] == read(market, owner)[1:]
    assert [event["type"] for event in receiver.events] == ["auction.opened", "bid.taken", "bid.taken"]
    assert "secret" not in market.api(owner).read(f"webhooks/{answer['id']}/")


def test_a_failure_holds_the_rest_back_and_is_retried_ever_more_slowly(market, owner, receiver):
    webhook = add(owner, receiver.url)
    market.open()
    receiver.status = 500
    for seconds in (0, 2, 2, 4):
        wait(seconds=seconds)
        deliver()
    assert log() == [(1, 500, "")] * 3
    receiver.status = 200
    wait(seconds=31)
    deliver()
    webhook.refresh_from_db()
    assert (receiver.ids, webhook.failures, webhook.passed) == ([1, 1, 1, 1, 2], 0, 2)
    assert len({headers["webhook-id"] for _path, headers, _body in receiver.requests}) == 2


def test_three_days_of_failure_pause_it_until_its_owner_tries_again(market, owner, receiver):
    webhook = add(owner, receiver.url)
    market.publish()
    receiver.status = 503
    for days in (0, 3, 1):
        wait(days=days)
        deliver()
    assert (len(log()), market.notices(owner)[-1]) == (2, "webhook_paused")
    receiver.status = 200
    assert market.api(owner).send("post", f"webhooks/{webhook.id}/retry/").status_code == 202
    deliver()
    assert log()[-1] == (1, 200, "")


def test_an_event_is_sent_again_once_when_asked(market, owner, receiver):
    webhook = add(owner, receiver.url)
    market.open()
    deliver()
    page = market.browser(owner)
    for _click in range(2):
        page.post(f"/account/webhooks/{webhook.id}/step/", {"do": "1"})
    deliver()
    deliver()
    assert receiver.ids == [1, 2, 1]
    assert page.get(f"/account/webhooks/{webhook.id}/").text.count("auction.published</td>") == 2
    with refused("event_unknown"):
        webhooks.resend_event(by=owner, webhook=webhook, number=3)


def test_more_than_a_parcel_and_events_for_others_are_all_got_past(market, owner, receiver):
    add(owner, receiver.url)
    firm = owner.organisation_id
    feed.write_events("x", [(firm, audience, {}) for audience in ("bidder", "trader") * 130])
    for _look in range(3):
        deliver()
    assert (receiver.ids, parcels.take_parcels()) == (list(range(1, 260, 2)), [])


def test_what_a_dead_courier_took_is_sent_once_its_lease_ends(market, owner, receiver):
    add(owner, receiver.url)
    market.publish()
    assert (len(parcels.take_parcels()), parcels.take_parcels()) == (1, [])
    wait(seconds=46)
    deliver()
    assert receiver.ids == [1]


def test_a_redirect_is_a_failure_and_is_not_followed(market, owner, receiver):
    add(owner, receiver.url)
    market.publish()
    receiver.status = 307
    deliver()
    assert (log(), len(receiver.requests)) == ([(1, 307, "")], 1)


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_the_address_is_judged_as_it_is_connected_to(market, owner, receiver, settings, host):
    add(owner, receiver.url.replace("127.0.0.1", host))
    market.publish()
    settings.OUTBOUND_NETWORKS = []
    deliver()
    assert (log(), receiver.requests) == ([(1, None, "refused_address")], [])


def test_a_certificate_that_does_not_verify_gets_nothing(market, owner, receiver, tmp_path):
    certify(tmp_path)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "certificate.pem", tmp_path / "key.pem")
    with receiving(context) as secure:
        add(owner, secure.url)
        market.publish()
        deliver()
    assert (log(), secure.requests) == ([(1, None, "certificate")], [])


def test_it_follows_its_owners_permissions_and_ends_with_its_tokens(market, owner, receiver):
    webhook = add(owner, receiver.url)
    owner.permissions = ["administer"]
    owner.save()
    market.publish()
    deliver()
    users.reset_access(by=market.operator, user=owner)
    webhook.refresh_from_db()
    assert (receiver.requests, webhook.state) == ([], "ended")


def test_only_an_overseer_adds_one_and_never_beyond_its_tokens_scopes(market, owner, receiver):
    with refused("forbidden"):
        add(market.alfa, receiver.url)
    secret = tokens.create_token(by=owner, name="t", scopes=["account:write"])[1]
    narrow = Api(headers={"Authorization": f"Bearer {secret}"})
    bodies = ({"url": receiver.url, "areas": ["auctions"]}, {"url": receiver.url})
    codes = [narrow.send("post", "webhooks/", body).json()["errors"][0]["code"] for body in bodies]
    assert codes == ["token_scope", "areas_invalid"]
    other = hire(market.alfa, "other", "administer")
    added = add(owner, receiver.url)
    assert market.notices(other) == ["webhook_added"]
    assert market.api(other).delete(f"/api/v1/webhooks/{added.id}/").status_code == 204


def with_new_token(owner):
    token, secret = tokens.create_token(by=owner, name="t")
    return token, Api(headers={"Authorization": f"Bearer {secret}"})


def test_revoking_a_token_pauses_what_it_and_its_heirs_added_and_loses_no_event(market, owner, receiver):
    token, api = with_new_token(owner)
    heir = Api(headers={"Authorization": f"Bearer {api.send('post', 'me/tokens/', {'name': 'heir'}).json()['token']}"})
    added = heir.send("post", "webhooks/", {"url": receiver.url}).json()["id"]
    other = hire(market.alfa, "other", "administer")
    tokens.revoke_token(by=owner, token_id=token.id)
    market.publish()
    deliver()
    assert receiver.requests == [] and market.notices(other) == ["webhook_token_revoked"]
    assert "The token that added it was revoked" in market.browser(other).get("/account/webhooks/").text

    narrow = tokens.create_token(by=owner, name="t", scopes=["account:write"])[1]
    assert (
        Api(headers={"Authorization": f"Bearer {narrow}"}).send("post", f"webhooks/{added}/retry/").status_code == 403
    )
    assert with_new_token(owner)[1].send("post", f"webhooks/{added}/retry/").status_code == 202
    deliver()
    assert log() == [(1, 204, "")]


def test_a_token_is_replaced_with_no_pause_if_the_next_takes_the_webhook_over(market, owner, receiver):
    (first, old), (second, new) = with_new_token(owner), with_new_token(owner)
    path = f"webhooks/{old.send('post', 'webhooks/', {'url': receiver.url}).json()['id']}/"
    new.send("post", f"{path}retry/")
    tokens.revoke_token(by=owner, token_id=first.id)
    assert new.read(path)["state"] == "active"
    tokens.revoke_token(by=owner, token_id=second.id)
    assert market.api(owner).read(path)["state"] == "paused"
    with refused("invalid_token"):
        webhooks.add_webhook(by=owner, url=receiver.url, areas=["auctions"], token_id=second.id)


def test_a_stale_page_of_an_ended_webhook_says_so_and_revives_nothing(market, owner, receiver):
    webhook, page = add(owner, receiver.url), market.browser(owner)
    for pressed in ("end", "end", "retry", "1"):
        assert "has ended" in page.post(f"/account/webhooks/{webhook.id}/step/", {"do": pressed}, follow=True).text
    assert market.api(owner).delete(f"/api/v1/webhooks/{webhook.id}/").status_code == 204
    webhook.refresh_from_db()
    assert webhook.state == "ended"
