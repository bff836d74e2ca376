"""Names, dollars and percentages, for people. Keys and ratios are for JSON.

The terminal, the documents and the page all take their words from here.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

from generator.tables import TABLES
from pricing_models.determination import Determination
from pricing_models.determinations import DETERMINATIONS
from pricing_models.results import BREACH, INCOMPLETE, NOT_APPLICABLE, PASS
from pricing_models.units import Measure

if TYPE_CHECKING:
    from generator.workbook.layout import Layout

# A determination, or its ID. It gives the titles of accounts and items.
Under = Determination | str | None


class Kind(NamedTuple):
    """The words for one code of check."""

    name: str
    requirement: str
    figure: str = "Figure"
    limit: str = "Limit"
    # The figure is a floor under the limit, so people read the two the other way round.
    is_floor: bool = False


KINDS = {
    "revenue-cap": Kind("Revenue cap", "Revenue keeps within its cap", "Revenue", "Cap"),
    "closing-balance": Kind("Unders and overs", "The unders and overs account balances", "Balance"),
    "side-constraint": Kind("Side constraint", "Prices move by no more than the side constraint", "Movement"),
    "trial-tariff": Kind("Trial tariff", "Each trial tariff keeps within its share of revenue", "Share"),
    "trial-total": Kind("Trial total", "Trial tariffs together keep within their share", "Share"),
    "avoidable-cost": Kind(
        "Avoidable cost", "Each class's revenue covers its avoidable cost", "Revenue", "Avoidable cost", True
    ),
    "standalone-cost": Kind(
        "Stand-alone cost",
        "Each class's revenue is within its stand-alone cost",
        "Revenue",
        "Stand-alone cost",
    ),
    "price-cap": Kind("Price cap", "The price keeps within its cap", "Price", "Cap"),
    "daily-rate": Kind(
        "Daily rate", "The daily rate is the annual price over the year's days", "Daily price", "Should be"
    ),
    "assignment-notice": Kind(
        "Notice of assignment", "Notice came before the assignment", "Notice", "Last day"
    ),
    "assignment-class": Kind(
        "Class of assignment", "Customers are assigned to a class that exists", "Faults"
    ),
    "assignment-date": Kind("Date of assignment", "Assignments take effect within the period", "Faults"),
    "equal-treatment": Kind("Equal treatment", "Like customers are in the same class", "Differences"),
    "withheld": Kind("Withheld records", "No withheld record breaches", "Breaches"),
}
STATUSES = {PASS: "pass", BREACH: "breach", INCOMPLETE: "awaits inputs", NOT_APPLICABLE: "nothing to test"}
MEANINGS = {
    "compliant": "Every formula is intact, and every check is met.",
    "non-compliant": "Every formula is intact, and at least one check is breached.",
    "incomplete": "Inputs are missing or unusable, so compliance cannot be decided.",
    "altered": (
        "The workbook is not the standard model, or not what was issued. Do not rely on what it shows."
    ),
    "unreadable": "The file could not be verified.",
}
_ACCOUNTS = {
    "scs": "Distribution",
    "dppc": "DPPC",
    "jsa": "JSA",
    "metering": "Metering",
    "transmission": "Transmission",
}
_ROWS = {
    "tariffs": "Tariff", "metering": "Metering", "fees": "Fee", "labour": "Labour rate", "quotes": "Quote",
    "bills": "Typical bill", "classes": "Class",
}  # fmt: skip
_PRICE_RATIOS = ("/movement", "/limit", "/base_limit", "/permissible")
# People are shown these as percentages, whatever the workbook calls them.
_AS_A_RATIO = ", as a ratio"
_ROW_KEY = re.compile(f"(?<=: )({'|'.join(TABLES)})/.+")
_YEAR = re.compile(r"\d{4}(-\d\d)?")
_EXCEL_EPOCH, _LAST_DAY = date(1899, 12, 30), 2_958_465
_MOST_PLACES = 10


class Checked(Protocol):
    """A check as a report holds it."""

    @property
    def code(self) -> str: ...
    @property
    def subject(self) -> str: ...
    @property
    def status(self) -> str: ...
    @property
    def figure(self) -> float | None: ...
    @property
    def limit(self) -> float | None: ...
    @property
    def headroom(self) -> float | None: ...
    @property
    def unit(self) -> str: ...


AnyCheck = TypeVar("AnyCheck", bound=Checked)


class Label(NamedTuple):
    """What a key is called, and the unit to give to `amount`."""

    name: str
    unit: str = ""


class Figures(NamedTuple):
    figure: str
    limit: str
    headroom: str


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 10) -> str:
    """A, B and C."""
    every = list(names)
    *rest, last = [*every[:most], f"{len(every) - most:,} more"] if every[most:] else every or [""]
    return f"{', '.join(rest)} and {last}" if rest else last


def _signed(value: float, digits: str, signed: bool) -> str:
    is_nil = not re.search("[1-9]", digits)
    return ("" if is_nil else "-" if value < 0 else "+" * signed) + digits


def _places(value: float, least: int) -> int:
    """Enough that what is not nil does not read as nil."""
    return next((n for n in range(least, _MOST_PLACES + 1) if round(value, n)), least)


def dollars(value: float, *, signed: bool = False) -> str:
    """$1,965.70"""
    return _signed(value, f"${abs(value):,.2f}", signed)


def round_dollars(value: float, *, signed: bool = False) -> str:
    """$43.1m, $52,300 or $12.40: for a size, where the cents would only be in the way."""
    size = abs(value)
    digits = f"${size / 1e6:,.1f}m" if size >= 999_999.5 else f"${size:,.{0 if size >= 1000 else 2}f}"
    return _signed(value, digits, signed)


def percent(share: float, *, signed: bool = False, places: int = 2) -> str:
    return _signed(share, f"{abs(share) * 100:,.{_places(share * 100, places)}f}%", signed)


def points(share: float) -> str:
    """The gap between two percentages."""
    return percent(share).replace("%", " points")


def _decimals(value: float, least: int, most: int) -> str:
    whole, _, part = f"{abs(value):,.{_places(value, most)}f}".partition(".")
    return f"{whole}.{part.rstrip('0').ljust(least, '0')}".rstrip(".")


def long_date(day: float | date) -> str:
    day = day if isinstance(day, date) else _EXCEL_EPOCH + timedelta(int(day))
    return f"{day.day} {day:%B %Y}"


def amount(value: object, unit: str | Measure = "", *, signed: bool = False, exact: bool = False) -> str:
    """Any input or figure. A price has no sign of money, since it may be in dollars or in cents.

    With `exact` nothing is rounded away, so that two inputs that differ never read the same.
    """
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "blank" if value in (None, "") else str(value)
    if value != value:
        return "missing"
    measure = Measure(unit) if unit else None
    if measure in (Measure.DOLLARS, Measure.CENTS):
        return (
            _signed(value, "$" + _decimals(value, 2, 6), signed) if exact else dollars(value, signed=signed)
        )
    if measure in (Measure.RATE, Measure.CHANGE):
        digits = _decimals(value * 100, 2, 10 if exact else 4)
        return _signed(value, f"{digits}%", signed or measure is Measure.CHANGE)
    if measure is Measure.PER_KWH:
        return _signed(value, _decimals(value * 100, 4, 10 if exact else 6) + " c/kWh", signed)
    if measure is Measure.DATE and not signed and 0 < value < _LAST_DAY:
        return long_date(value)
    if measure is Measure.RATIO:
        return _signed(value, _decimals(value, 0, 6), signed)
    return _signed(value, f"{abs(value):,.12g}", signed) + " kWh" * (measure is Measure.KWH)


def figure(value: object, unit: str, key: str = "") -> str:
    """A calculated figure. A ratio of this year's prices to last year's reads as the change: +5.29%."""
    if unit == Measure.RATIO.value and isinstance(value, float) and key.endswith(_PRICE_RATIOS):
        return amount(round(value - 1, 12), Measure.RATE, signed=True)
    return "none" if value is None else amount(value, unit)


def change(value: float | None, unit: str) -> str:
    if value is not None and unit in (Measure.RATE.value, Measure.CHANGE.value, Measure.RATIO.value):
        return amount(value, Measure.RATE, signed=True).replace("%", " points")
    return "" if value is None else amount(value, unit, signed=True)


def determination_of(under: Under) -> Determination | None:
    return DETERMINATIONS.get(under) if isinstance(under, str) else under


def account_name(account: str, under: Under = None) -> str:
    known = determination_of(under)
    titles = _ACCOUNTS | {each.id: each.title for each in (known.accounts if known else ())}
    return titles.get(account, account)


def kind(code: str) -> Kind:
    name = _spelled(code)
    return KINDS.get(code) or Kind(name, name)


def subject_name(subject: str, under: Under = None) -> str:
    """Residential for scs/Residential, Distribution for scs, and Fee F01 for fees/F01."""
    scope, _, name = subject.partition("/")
    if not name:
        return _capital(account_name(scope, under))
    return f"{_ROWS[scope]} {name}" if scope in _ROWS else name


def check_subject(code: str, subject: str, under: Under = None) -> str:
    return "All trial tariffs" if code == "trial-total" else subject_name(subject, under)


def check_name(code: str, subject: str, under: Under = None) -> str:
    """Side constraint: Residential"""
    return f"{kind(code).name}: {check_subject(code, subject, under)}"


def headroom(value: float | None, unit: str) -> str:
    if value is None:
        return ""
    measure = Measure(unit)
    if measure in (Measure.RATIO, Measure.RATE):
        return points(value)
    if measure is Measure.DATE:
        return f"{value:,.0f} day{'s' * (abs(value) != 1)}"
    return _checked_amount(value, measure)


def _checked_amount(value: float, measure: Measure) -> str:
    # Every price that has a cap is in dollars.
    if measure is Measure.PRICE:
        return _signed(value, "$" + _decimals(value, 2, 6), False)
    return amount(value, measure)


def check_figures(check: Checked) -> Figures:
    """In the order of its kind's `figure` and `limit`. One that is missing is empty."""
    measure = Measure(check.unit)
    # A breach must not read as "+8.48%, limit +8.48%".
    places = _places((check.headroom or 0) * 100, 2) if check.status == BREACH else 2

    def shown(value: float | None) -> str:
        if value is None:
            return ""
        if measure is Measure.RATIO:
            return percent(round(value - 1, 12), signed=True, places=places)
        return percent(value, places=places) if measure is Measure.RATE else _checked_amount(value, measure)

    pair = (check.limit, check.figure) if kind(check.code).is_floor else (check.figure, check.limit)
    return Figures(shown(pair[0]), shown(pair[1]), headroom(check.headroom, check.unit))


def check_line(check: Checked, under: Under = None) -> str:
    """Residential, +5.29%, limit +8.48%"""
    words, (figure, limit, _) = kind(check.code), check_figures(check)
    parts = [
        check_subject(check.code, check.subject, under),
        figure,
        limit and f"{words.limit.lower()} {limit}",
    ]
    if check.status == BREACH and check.headroom is not None:
        way = (
            "short" if words.is_floor else {"daily-rate": "out", "assignment-notice": "late"}.get(check.code)
        )
        parts.append(f"{way or 'over'} by {headroom(-check.headroom, check.unit)}")
    elif check.status != PASS:
        parts.append(STATUSES[check.status])
    return ", ".join(filter(None, parts))


def by_kind(checks: Iterable[AnyCheck]) -> dict[str, list[AnyCheck]]:
    """The checks of each code, in the order in which people read them."""
    groups: dict[str, list[AnyCheck]] = {code: [] for code in KINDS}
    for check in checks:
        groups.setdefault(check.code, []).append(check)
    return {code: group for code, group in groups.items() if group}


def nearest_to_limit(checks: Iterable[AnyCheck]) -> AnyCheck | None:
    """By headroom, which in money is taken as a share of the limit. A count of faults has no nearest."""

    def room(check: Checked) -> float:
        size = abs(check.limit or 0) if check.unit in (Measure.DOLLARS.value, Measure.PRICE.value) else 1
        return (check.headroom or 0) / (size or 1)

    measured = [c for c in checks if c.headroom is not None and c.unit != Measure.COUNT.value]
    return min(measured, key=room, default=None)


def how_many_pass(checks: Iterable[Checked]) -> str:
    """6 of 7 pass"""
    tested = [check.status for check in checks if check.status != NOT_APPLICABLE]
    passing = count(tested.count(PASS), "passes", "pass")
    if set(tested) - {PASS}:
        return passing.replace(" ", f" of {len(tested):,} ")
    return passing if tested else STATUSES[NOT_APPLICABLE]


def checks_summed_up(checks: Iterable[Checked]) -> str:
    """Of 19 checks, 2 are breached and 17 pass."""
    statuses = [check.status for check in checks]
    verbs = {
        BREACH: ("is breached", "are breached"),
        INCOMPLETE: ("awaits inputs", "await inputs"),
        PASS: ("passes", "pass"),
        NOT_APPLICABLE: ("has nothing to test", "have nothing to test"),
    }
    if len(set(statuses)) == 1:
        one, many = verbs[statuses[0]]
        return f"All {len(statuses):,} checks {many}." if statuses[1:] else f"The one check {one}."
    parts = [count(statuses.count(status), *verb) for status, verb in verbs.items() if status in statuses]
    return f"Of {count(len(statuses), 'check')}, {listed(parts)}." if statuses else "No check was made."


def verdict_words(verdict: str, queries: int = 0) -> str:
    """compliant, with 2 queries"""
    return f"{verdict}, with {count(queries, 'query', 'queries')}" if queries else verdict


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _spelled(name: str) -> str:
    words = re.sub("[_-]", " ", name)
    return _capital(re.sub(r"\b(aar|tar|cpi|jsa|dppc|wacc|scr|rolr)\b", lambda m: m[0].upper(), words))


def _annual_name(parts: list[str], under: Under) -> str:
    account, item, *rest = parts
    known = determination_of(under)
    found = (each.item(account, item) for each in ([known] if known else DETERMINATIONS.values()))
    label = next((each.label for each in found if each), _spelled(item))
    last = (
        rest.pop() if rest and (_YEAR.fullmatch(rest[-1]) or rest[-1] in ("name", "source", "note")) else ""
    )
    name = f"{account_name(account, under)}: {label}" + (f" ({'/'.join(rest)})" if rest else "")
    return f"{name}, {last}" if last else name


def _row_name(table: str, parts: list[str]) -> str:
    titles = {column.name: column.title for column in TABLES[table].columns}
    title = titles[parts.pop()] if parts[1:] and parts[-1] in titles else ""
    if re.search("(DUoS|DPPC|JSA)$", title):
        title += " price"
    # A joint code, such as A100/F100, has a stroke of its own.
    row = f"{'/'.join(parts[:-1])} {parts[-1]}" if table == "tariffs" and parts[1:] else "/".join(parts)
    return f"{_ROWS.get(table, 'Assignment')} {row}" + (f": {title}" if title else "")


def input_name(key: str, under: Under = None) -> str:
    """ "Tariff A100 anytime: DUoS price" for tariffs/A100/anytime/duos. It takes a row's key too."""
    table, *parts = key.split("/")
    if table == "annual" and parts[1:]:
        return _annual_name(parts, under)
    if table == "cpi" and parts:
        return ", ".join(["CPI", *parts])
    if table in TABLES and parts:
        return _row_name(table, parts)
    return ", ".join([_spelled(parts[0]), *parts[1:]]) if parts else _spelled(table)


def line_name(label: str, under: Under = None) -> str:
    """The label of a cell in a table, with its row's key as a name."""
    return _ROW_KEY.sub(lambda key: input_name(key[0], under), label.replace(_AS_A_RATIO, ""))


def figure_name(key: str, label: str = "", under: Under = None) -> str:
    """ "Distribution: Total annual revenue" for scs/tar, given the label of its line."""
    *parts, last = key.split("/")
    years = [part for part in parts if _YEAR.fullmatch(part) and part not in label]
    scope, *rest = [part for part in parts if not _YEAR.fullmatch(part)] or [""]
    if scope == "side":
        whose = f"Side constraint, {subject_name('/'.join(rest), under)}"
    elif scope in _ACCOUNTS:
        whose = account_name(scope, under)
    else:
        titles = _ROWS | {
            "bridge": "Change in allowed revenue",
            "trial": "Trial tariff",
            "dmis": "DMIS",
            "indicative": "Tariff",
        }
        whose = f"{titles.get(scope, _capital(scope))} {'/'.join(rest)}".strip()
    return ", ".join(
        [": ".join(filter(None, [whose, label.replace(_AS_A_RATIO, "") or _spelled(last)])), *years]
    )


def labels(layout: "Layout", keys: Collection[str]) -> dict[str, Label]:
    """The names and units of those keys that are a model's figures or inputs."""
    from generator.workbook.layout import Role

    under, found = layout.proposal.determination, {}
    wanted = set(keys)
    for strip in layout.strips(Role.INPUT):
        for key in wanted.intersection(name + strip.suffix for name in strip.names):
            found[key] = Label(input_name(key, under), strip.measure.value)
    for key, line in lines_of(layout, wanted - found.keys()).items():
        found[key] = Label(figure_name(key, line.name, under), line.unit)
    return found


def lines_of(layout: "Layout", keys: Iterable[str]) -> dict[str, Label]:
    """The label and unit that each figure has in the workbook."""
    columns = defaultdict(list)
    for strip in layout.strips():
        columns[strip.sheet, strip.column].append(strip)
    return {
        key: Label(strip.label, strip.measure.value)
        for key in keys
        if (place := layout.places.get(key))
        for strip in columns[place.sheet, place.column]
        if 0 <= place.row - strip.row < len(strip.values)
    }
