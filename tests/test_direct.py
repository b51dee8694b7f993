"""The statements that bypass Django's cursor must behave as its own do."""

import pytest
from django.db import IntegrityError, transaction

from apps.core import direct, hot
from apps.core.models import AuditEntry, IdempotencyKey
from apps.participants.models import User

HOSTILE = ["'); DROP TABLE core_auditentry; --", "100% \\ %s %(x)s $1", "año “ñ” 𝟙", "''"]
_users = hot.compiled(lambda name: User.objects.select_related("organisation").filter(name=name))


def stored(model, row):
    return {field.attname: getattr(row, field.attname) for field in model._meta.concrete_fields}


def a_key(user, key):
    return hot.new(IdempotencyKey, user_id=user.id, key=key, fingerprint="f", answer="")


@pytest.mark.parametrize("text", HOSTILE)
def test_text_stays_text_and_a_compiled_query_reads_what_django_does(market, text):
    market.alfa.name = text
    with direct.writing_behind():
        hot.update([market.alfa], "name")
        [found], expected = _users(text), User.objects.get(name=text)
    assert stored(User, found) == stored(User, expected) and found.id == market.alfa.id
    assert stored(type(found.organisation), found.organisation) == stored(
        type(found.organisation), expected.organisation
    )


def test_writes_that_wait_are_seen_by_the_next_read_and_dropped_with_their_block(market):
    own = IdempotencyKey.objects.filter(user_id=market.alfa.id).values_list("key", flat=True)
    with direct.writing_behind():
        hot.add(a_key(market.alfa, "kept"))
        assert list(own.all()) == ["kept"]
        with pytest.raises(ZeroDivisionError), transaction.atomic(), direct.writing_behind():
            hot.add(a_key(market.alfa, "dropped"))
            raise ZeroDivisionError
    assert list(own.all()) == ["kept"]


def test_a_failed_statement_raises_djangos_error_and_leaves_the_connection_usable(market):
    with pytest.raises(IntegrityError), transaction.atomic(), direct.writing_behind():
        hot.add(a_key(market.alfa, "twice"))
        hot.add(a_key(market.alfa, "twice"))
    hot.add(a_key(market.alfa, "twice"))
    assert IdempotencyKey.objects.filter(key="twice").count() == 1


def test_a_first_statement_in_a_transaction_is_rolled_back_with_it(shared_market):
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        hot.add(a_key(shared_market.alfa, "first"))
        raise ZeroDivisionError
    assert not IdempotencyKey.objects.filter(key="first").exists()


def test_ids_drawn_ahead_rise_in_the_order_of_their_use_even_when_they_run_out(market):
    like = stored(AuditEntry, AuditEntry.objects.first()) | {"id": None}
    with direct.writing_behind():
        direct.draw_ids([AuditEntry._meta.db_table], 3)
        made = [
            row.id for count in (2, 2, 1) for row in hot.insert(*(hot.new(AuditEntry, **like) for _ in range(count)))
        ]
    assert made == sorted(set(made)) and AuditEntry.objects.filter(id__in=made).count() == 5
