"""A note's terms in words, the same on forms, on pages, in PDFs and in notices."""

from decimal import Decimal

from django.utils.translation import gettext, ngettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from apps.core import figures
from apps.notes.rules.terms import Terms
from apps.notes.rules.typed_rows import group_repayments
from apps.rates.queries.series import find_series
from apps.rates.rules.catalogue import Definition

Facts = list[tuple[str, str]]

LABELS = {
    "issue_date": _("Issue date"),
    "days": _("Term (days)"),
    "currency": _("Currency"),
    "face_value": _("Face value of a title"),
    "basis": _("Price basis"),
    "coupon_days": _("Coupon period (days)"),
    "rate": _("Rate or spread (%)"),
    "reference": _("Spread over"),
    "fixing": _("How the rate is fixed"),
    "lookback": _("Look-back (business days)"),
    "compounding": _("Compounding"),
    "rate_decimals": _("Decimals of the reference"),
    "accrual": _("Interest runs to"),
    "quoting": _("A quoted spread is"),
    "amortisation": _("Amortisation"),
    "call_premiums": _("Early redemption"),
    "call_notice_days": _("Notice of early redemption (business days)"),
    "default_margin": _("Margin on overdue payments (points)"),
}
VALUE_LABELS = {
    "currency": {"MXN": _("Pesos"), "UDI": _("UDIs")},
    "basis": {"yield": _("Yield"), "discount": _("Discount")},
    "fixing": {
        "advance": pgettext_lazy("fixing", "In advance"),
        "equivalent": pgettext_lazy("fixing", "Equivalent to the period"),
        "compounded": pgettext_lazy("fixing", "Compounded"),
    },
    "compounding": {"calendar": _("Every calendar day"), "business": _("Every business day")},
    "accrual": {"paid": _("The day of payment"), "nominal": _("The unadjusted date")},
    "quoting": {"added": _("Added to the fixing"), "compounded": _("Compounded daily")},
}


def name_rate(terms: Terms) -> str:
    """Returns the rate in short, such as "TIIE de Fondeo + 0.25%"."""
    if terms.is_discounted:
        return gettext("No coupon")
    return figures.rate_over(_get_reference(terms).name, terms.rate)


def name_face(terms: Terms) -> str:
    figure = figures.rate(terms.face_value)
    return gettext("%(figure)s UDIs") % {"figure": figure} if terms.is_in_udis else f"${figure}"


def list_facts(terms: Terms) -> Facts:
    """Lists all of a note's terms."""
    return [
        (gettext("Rate"), name_rate(terms)),
        (str(LABELS["face_value"]), name_face(terms)),
        (str(LABELS["issue_date"]), figures.day(terms.issue_date)),
        (gettext("Maturity date"), figures.day(terms.maturity_date)),
        *list_conventions(terms),
    ]


def list_conventions(terms: Terms) -> Facts:
    """States in words how a note is paid. It never gives the rate, which a convocatoria does not have yet."""
    facts = [
        (LABELS["fixing"], describe_fixing(terms)),
        (_("Payments"), describe_payments(terms)),
        (LABELS["currency"], describe_currency(terms)),
        (LABELS["amortisation"], describe_amortisation(terms)),
        (LABELS["call_premiums"], describe_calls(terms)),
        (_("Quoting"), describe_quoting(terms)),
        (_("Overdue payments"), describe_default(terms)),
    ]
    return [(str(label), text) for label, text in facts if text]


def describe_fixing(terms: Terms) -> str:
    if terms.is_discounted:
        return gettext("It pays no interest, and is sold below its face value.")
    if not terms.is_floating:
        return gettext("The rate is fixed for the note's whole life.")
    series = _get_reference(terms)
    sentences = _describe_compounding(terms, series) if terms.fixing == "compounded" else _describe_value(terms, series)
    if series.is_weekly:
        sentences.append(gettext("The series is weekly, so a value may be up to 7 days older."))
    rounding = gettext(
        "That is rounded to %(decimals)s decimals, and the spread is added. The rate is never below zero."
    )
    return " ".join([*sentences, rounding % {"decimals": terms.rate_decimals}])


def _describe_value(terms: Terms, series: Definition) -> list[str]:
    if terms.lookback:
        taken = ngettext(
            "Each period takes the value of %(series)s dated %(count)s business day before it starts.",
            "Each period takes the value of %(series)s dated %(count)s business days before it starts.",
            terms.lookback,
        )
    else:
        taken = gettext("Each period takes the value of %(series)s dated the day that it starts.")
    sentences = [taken % {"series": series.name, "count": terms.lookback}]
    if terms.fixing == "equivalent":
        converted = gettext("It is converted from a %(days)s-day rate to the equivalent rate for the period's days.")
        sentences.append(converted % {"days": series.term_days})
    return sentences


def _describe_compounding(terms: Terms, series: Definition) -> list[str]:
    if terms.lookback:
        window = ngettext(
            "%(series)s is compounded over each period, with both of its ends moved back %(count)s business day.",
            "%(series)s is compounded over each period, with both of its ends moved back %(count)s business days.",
            terms.lookback,
        )
    else:
        window = gettext("%(series)s is compounded over each period.")
    if terms.compounding == "calendar":
        steps = gettext("It compounds every calendar day, and a holiday takes the previous business day's value.")
    else:
        steps = gettext("It compounds every business day, and each value earns simple interest until the next.")
    return [window % {"series": series.name, "count": terms.lookback}, steps]


def describe_payments(terms: Terms) -> str:
    if terms.period_count == 1:
        sentences = [gettext("It pays once, at maturity.")]
    else:
        every = ngettext(
            "Interest is paid every day, and at maturity.",
            "Interest is paid every %(days)s days from the issue date, and at maturity.",
            terms.coupon_days or terms.days,
        )
        sentences = [every % {"days": terms.coupon_days}]
    sentences.append(gettext("A payment that falls on a holiday is made on the next business day."))
    if terms.is_discounted:
        return " ".join(sentences)
    if terms.accrual == "paid":
        sentences.append(gettext("Interest runs to the day of payment, on actual days over 360."))
    else:
        sentences.append(gettext("Interest runs to the unadjusted date, on actual days over 360."))
    return " ".join(sentences)


def describe_currency(terms: Terms) -> str:
    if not terms.is_in_udis:
        return ""
    return gettext("It is denominated in UDIs, and pays pesos at the UDI of the day of payment.")


def describe_amortisation(terms: Terms) -> str:
    if not terms.amortisation:
        return gettext("The principal is repaid at maturity.")
    parts = []
    for periods, percent in group_repayments(terms.amortisation):
        if "-" in periods:
            part = gettext("%(percent)s with each of periods %(periods)s")
        else:
            part = gettext("%(percent)s with period %(periods)s")
        parts.append(part % {"percent": _write_percent(percent), "periods": periods.replace("-", "–")})
    message = gettext("Of the original face value, it repays %(parts)s. Any rest is repaid at maturity.")
    return message % {"parts": ", ".join(parts)}


def describe_calls(terms: Terms) -> str:
    if not terms.call_premiums:
        return gettext("The issuer cannot redeem it early.")
    part = gettext("%(percent)s from %(day)s")
    premiums = [
        part % {"percent": _write_percent(premium.percent), "day": figures.day(premium.since)}
        for premium in terms.call_premiums
    ]
    message = gettext(
        "The issuer may redeem it early, whole or pro rata, at par with accrued interest and a premium of %(premiums)s."
    )
    notice = ngettext(
        "It gives notice %(count)s business day ahead.",
        "It gives notice %(count)s business days ahead.",
        terms.call_notice_days,
    )
    return " ".join([message % {"premiums": ", ".join(premiums)}, notice % {"count": terms.call_notice_days}])


def describe_quoting(terms: Terms) -> str:
    if not terms.is_floating:
        return ""
    if terms.quoting == "compounded":
        return gettext("It is quoted by a spread, which is compounded daily with the reference.")
    return gettext("It is quoted by a spread, which is added to each period's reference.")


def describe_default(terms: Terms) -> str:
    message = gettext("What is overdue earns the note's rate plus %(margin)s points.")
    return message % {"margin": figures.rate(terms.default_margin)}


def _get_reference(terms: Terms) -> Definition:
    return find_series(terms.reference) or Definition(terms.reference, terms.reference)


def _write_percent(percent: Decimal) -> str:
    return f"{percent.normalize():f}%"
