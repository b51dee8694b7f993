"""Ties each bid of a set to its firm's register of clients."""

from collections.abc import Sequence

from apps.bids.rules.entry import Draft, Label, Offer, check_reference
from apps.clients.queries import active_clients, find_named
from apps.core.refusals import Problem, refuse_any
from apps.core.refusals import translatable as _


def label_drafts(
    organisation_id: int, drafts: Sequence[Draft], offers: Sequence[Offer]
) -> tuple[list[Offer], list[Label]]:
    """Returns the offers with their clients' names, and a label for each.

    A client that was picked gives the bid its name. Free text stays as it was sent, and is tied to the entry that it
    names, if there is one, so that the entry's limits bind it.
    """
    picked_ids = {draft.client_id for draft in drafts if draft.client_id}
    picked = active_clients(organisation_id).in_bulk(picked_ids) if picked_ids else {}
    message = _("This client is not in the firm's register, or is inactive.")
    refuse_any(
        Problem("client_unknown", message, f"bids.{row}.client_id")
        for row, draft in enumerate(drafts)
        if draft.client_id and draft.client_id not in picked
    )
    named = find_named(organisation_id, (offer.client for offer in offers))
    named_offers = []
    labels = []
    for draft, offer in zip(drafts, offers, strict=True):
        client = picked[draft.client_id] if draft.client_id else named.get(offer.client)
        named_offers.append(offer._replace(client=picked[draft.client_id].name) if draft.client_id else offer)
        labels.append(Label(check_reference(draft.reference), client.id if client else None))
    return named_offers, labels
