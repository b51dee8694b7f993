"""How a settlement names the trade that it is for."""


def source_of(trade_id: int) -> str:
    return f"trade:{trade_id}"
