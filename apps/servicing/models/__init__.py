from apps.servicing.models.notes import Arrears, Correction, PartPayment, PeriodNotice, Publication, Servicing
from apps.servicing.models.tax import DeferredTax, TaxLine, TaxYear

__all__ = [
    "Arrears",
    "Correction",
    "DeferredTax",
    "PartPayment",
    "PeriodNotice",
    "Publication",
    "Servicing",
    "TaxLine",
    "TaxYear",
]
