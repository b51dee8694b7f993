"""Gets an auction's record in a test, where no worker runs."""

import json

from apps.awards.queries.records import open_record
from apps.awards.services import records


def record_for(user, auction):
    records.sweep()
    return json.loads("".join(open_record(user, auction)))


def downloaded(answer):
    assert answer.status_code == 200, answer.content
    return json.loads(b"".join(answer.streaming_content))
