"""The units of prices, and the measures of figures."""

from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from pricing_models.years import Calendar


class Measure(Enum):
    """What a figure counts. It sets the number format and the verifier's tolerance."""

    DOLLARS = "$"
    CENTS = "$ and cents"
    PRICE = "price"
    PER_KWH = "$/kWh"
    RATE = "%"
    RATIO = "ratio"
    INDEX = "index"
    QUANTITY = "quantity"
    KWH = "kWh"
    FACTOR = "factor"
    COUNT = "count"
    DATE = "date"
    TEXT = "text"


class Period(Enum):
    NONE = 1
    DAY = 2
    MONTH = 3
    QUARTER = 4
    YEAR = 5

    def in_year(self, calendar: Calendar, year: int) -> int:
        if self is Period.DAY:
            return calendar.days(year)
        return {Period.MONTH: 12, Period.QUARTER: 4}.get(self, 1)


class Unit(NamedTuple):
    per_dollar: int
    period: Period


_PER_USE = ("/kwh", "/mwh", "/gwh", "/kvah", "/kvarh", "/service", "/read", "/event")
_DEMAND = ("/kw", "/kva", "/kvar", "/mw", "/mva")
_CUSTOMER = ("", "/customer", "/connection", "/nmi", "/site", "/meter", "/lamp", "/light")
_PERIODS = {
    "/day": Period.DAY,
    "/month": Period.MONTH,
    "/mth": Period.MONTH,
    "/quarter": Period.QUARTER,
    "/year": Period.YEAR,
    "/yr": Period.YEAR,
    "/annum": Period.YEAR,
    "pa": Period.YEAR,
    "/pa": Period.YEAR,
}
_BASES = dict.fromkeys(_PER_USE, Period.NONE) | {
    subject + spelling: period for subject in _CUSTOMER + _DEMAND for spelling, period in _PERIODS.items()
}

UNITS = {
    currency + basis: Unit(per_dollar, period)
    for currency, per_dollar in (("$", 1), ("c", 100))
    for basis, period in _BASES.items()
}

# Applied in order to the lower-cased unit, here and in the workbook.
RESPELLINGS = ((" ", ""), (".", ""), ("¢", "c"), ("cents", "c"), ("per", "/"))


@lru_cache(maxsize=1024)
def unit_key(printed: str) -> str:
    key = printed.lower()
    for old, new in RESPELLINGS:
        key = key.replace(old, new)
    return key


def find_unit(printed: str) -> Unit | None:
    return UNITS.get(unit_key(printed))


def lacks_period(printed: str) -> bool:
    """Whether the unit would be known if it said per day, month or year."""
    return unit_key(printed) + "/day" in UNITS


def is_annual(printed: str) -> bool:
    key = unit_key(printed)
    return any(key.endswith(spelling) for spelling, period in _PERIODS.items() if period is Period.YEAR)


def is_per_customer(printed: str) -> bool:
    key = unit_key(printed)
    return key in UNITS and not key[1:].startswith(_PER_USE + _DEMAND)
