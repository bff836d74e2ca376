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
    CHANGE = "% change"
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
    # None where the unit does not say how often it is billed, so that its row must.
    period: Period | None


# What a word says of how often a price is billed. The other numbers are those of `Period`.
SEASON, COUNTED = 6, 7
MOST_WORDS = 4
# Each word for money, with the number of them in a dollar.
MONEY = dict.fromkeys("$ $dollars dollars dollar aud a$".split(), 1) | dict.fromkeys(
    "c ¢ cents cent".split(), 100
)
_PER_USE = "kwh mwh gwh kvah kvarh service read event".split()
_DEMAND = "kw kva kvar mw mva".split()
_CUSTOMER = "customer connection nmi site meter lamp light".split()
WORDS = {
    word: meaning
    for meaning, words in (
        (Period.NONE.value, _PER_USE),
        (Period.DAY.value, ["day", "d"]),
        (Period.MONTH.value, ["month", "mth", "m"]),
        (Period.QUARTER.value, ["quarter", "qtr"]),
        (Period.YEAR.value, ["year", "yr", "annum", "pa"]),
        (SEASON, "season summer winter non-summer nonsummer highseason lowseason highsn lowsn".split()),
        (COUNTED, [*_DEMAND, *_CUSTOMER, "cust", "conn", "unit", "each", "fitting", "$m"]),
    )
    for word in words
}


def parted(printed: str) -> str:
    """A unit's words, in lower case, with a space for each "/" or "per"."""
    bare = printed.lower().replace(" ", "").replace(".", "")
    return " ".join(filter(None, bare.replace("per", "/").split("/")))


def words_of(printed: str) -> list[str]:
    """A closing "pa" is a word, though nothing parts it from the one before."""
    text = parted(printed)
    return list(filter(None, (f"{text[:-2]} pa" if text.endswith("pa") else text).split(" ")))


@lru_cache(maxsize=1024)
def find_unit(printed: str) -> Unit | None:
    """Dollars or cents, then what is counted and the period, in any order. None if it cannot be read."""
    money, *words = words_of(printed) or [""]
    if money not in MONEY or len(words) >= MOST_WORDS or not all(word in WORDS for word in words):
        return None
    timing = [WORDS[word] for word in words if WORDS[word] != COUNTED]
    if sum(Period.NONE.value < meaning < SEASON for meaning in timing) > 1:
        return None
    return Unit(MONEY[money], Period(timing[0]) if len(timing) == 1 and timing != [SEASON] else None)


def lacks_period(printed: str) -> bool:
    """Whether the unit can be read, but does not say how often it is billed."""
    unit = find_unit(printed)
    return unit is not None and unit.period is None


def is_annual(printed: str) -> bool:
    """Of any unit: a fee may be charged on what no tariff is."""
    return any(WORDS.get(word) == Period.YEAR.value for word in words_of(printed))


def is_per_customer(printed: str) -> bool:
    return find_unit(printed) is not None and set(words_of(printed)).isdisjoint(_PER_USE + _DEMAND)


# Applied in order to a lower-cased unit, so that its usual spellings compare equal.
RESPELLINGS = ((" ", ""), (".", ""), ("¢", "c"), ("cents", "c"), ("per", "/"))


@lru_cache(maxsize=1024)
def unit_key(printed: str) -> str:
    key = printed.lower()
    for old, new in RESPELLINGS:
        key = key.replace(old, new)
    return key


# The keys that a model of layout 1 lists, in its order. Its formulas can read no others.
_BASES = [f"/{word}" for word in _PER_USE] + [
    subject + period
    for subject in ("", *(f"/{word}" for word in _CUSTOMER + _DEMAND))
    for period in ("/day", "/month", "/mth", "/quarter", "/year", "/yr", "/annum", "pa", "/pa")
]
UNITS = {money + basis: unit for money in "$c" for basis in _BASES if (unit := find_unit(money + basis))}
