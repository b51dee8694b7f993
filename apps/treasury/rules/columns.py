"""The columns of a sheet of existing debt, and the words that its cells may hold."""

from typing import NamedTuple

from apps.core.sheets.reading import fold


class Heading(NamedTuple):
    """The template writes one of the first two. `also` lists others that are read."""

    english: str
    spanish: str
    also: str = ""


HEADINGS = {
    "ticker": Heading("Ticker", "Clave de pizarra", "clave, pizarra, emision, clave de cotizacion, symbol"),
    "isin": Heading("ISIN", "ISIN", "clave isin, codigo isin"),
    "issue_number": Heading("Issue number", "Número de emisión", "no de emision, no emision, num de emision"),
    "issue_date": Heading("Issue date", "Fecha de emisión", "fecha emision, issued"),
    "maturity_date": Heading("Maturity date", "Fecha de vencimiento", "fecha vencimiento, vencimiento, maturity"),
    "days": Heading("Term (days)", "Plazo (días)", "plazo, plazo en dias, term, days, dias"),
    "titles": Heading("Titles outstanding", "Títulos en circulación", "titulos, titles, numero de titulos"),
    "currency": Heading("Currency", "Moneda", "divisa"),
    "basis": Heading("Price basis", "Base de precio", "base, basis"),
    "reference": Heading("Reference", "Referencia", "tasa de referencia, reference rate"),
    "rate": Heading("Rate (%)", "Tasa (%)", "tasa fija, tasa de interes, tasa o sobretasa, rate or spread"),
    "spread": Heading("Spread (%)", "Sobretasa (%)"),
    "coupon_days": Heading("Coupon period (days)", "Periodo del cupón (días)", "dias del cupon, coupon days"),
    "custodian": Heading("Custodian", "Custodio", "intermediario, intermediary"),
    "holder": Heading("Holder", "Tenedor", "nombre del tenedor, cliente, client"),
    "rfc": Heading("RFC", "RFC", "r f c, rfc del tenedor"),
    "held": Heading("Titles held", "Títulos del tenedor", "tenencia, holding"),
    "amortisation": Heading("Amortisation", "Amortización", "amortizaciones, amortization"),
    "call_premiums": Heading("Early redemption", "Amortización anticipada"),
    "call_notice_days": Heading("Notice of a call (days)", "Aviso de amortización anticipada (días)"),
    "fixing": Heading("Fixing", "Determinación de la tasa"),
    "lookback": Heading("Look-back (days)", "Desfase (días)", "desfase, look back"),
    "compounding": Heading("Compounding", "Capitalización"),
    "rate_decimals": Heading("Decimals of the reference", "Decimales de la referencia"),
    "accrual": Heading("Interest runs to", "Intereses hasta"),
    "quoting": Heading("Quoting", "Cotización"),
    "default_margin": Heading("Default margin", "Margen moratorio"),
    "face_value": Heading("Face value", "Valor nominal"),
}
OF_A_HOLDER = ("custodian", "holder", "rfc", "held")

_WORDS = {
    "currency": {"MXN": "pesos, peso, mxp, mn, m n", "UDI": "udis, mxv"},
    "basis": {"yield": "rendimiento, a rendimiento, at a yield", "discount": "descuento, a descuento, at a discount"},
    "fixing": {
        "advance": "in advance, anticipada",
        "equivalent": "equivalente",
        "compounded": "capitalizada, compuesta",
    },
    "compounding": {"calendar": "naturales, dias naturales", "business": "habiles, dias habiles"},
    "accrual": {"paid": "pago, dia de pago", "nominal": "fecha sin ajustar"},
    "quoting": {"added": "sumada", "compounded": "capitalizada, compuesta"},
}
WORDS = {
    term: {fold(word): value for value, words in values.items() for word in (value, *words.split(", "))}
    for term, values in _WORDS.items()
}


def _strip(folded: str) -> str:
    return folded.removesuffix(" pct")


_COLUMNS = {
    _strip(fold(text)): name
    for name, heading in HEADINGS.items()
    for text in (name, heading.english, heading.spanish, *filter(None, heading.also.split(", ")))
}


def name_column(folded: str) -> str | None:
    return _COLUMNS.get(_strip(folded))
