import msgspec


def as_json(value: object) -> str:
    """For a statement's lists, which the driver would quote item by item. Bytes become Base64."""
    return msgspec.json.encode(value).decode()
