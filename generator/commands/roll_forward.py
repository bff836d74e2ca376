"""`roll-forward`: next year's input tables from an approved model."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from generator.commands.loading import sound_model
from generator.errors import refusal
from generator.inputs.export import table_files, write_folder
from generator.inputs.sources import PathLike
from generator.speed import without_collection
from generator.tables import TABLES
from pricing_models.next_year import next_year
from pricing_models.proposal import Proposal
from pricing_models.results import BREACH
from pricing_models.rows import AGGREGATE, fold
from pricing_models.units import Measure

LIST_FILE = "still-to-supply.txt"


@dataclass(frozen=True)
class RolledForward:
    year: str
    # The keys of the inputs that were left empty for the AER, and what else to look over.
    to_supply: list[str]
    to_check: list[str]
    files: list[str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def _to_supply(p: Proposal) -> Iterator[str]:
    yield from (f"cpi/{row.quarter}" for row in p.cpi if row.index is None)
    for account in p.accounts:
        for item in p.determination.items_of(account):
            lines = p.lines(account, item.name)
            years = [*item.required(p.span(account)), *([p.year - 2] if item.audited and lines else [])]
            for year in dict.fromkeys(year for year in years if year <= p.year + item.aer_until):
                names = [line.name for line in lines if year not in line.amounts] if lines else [""]
                yield from (
                    "/".join(filter(None, ["annual", account, item.name, name, p.label(year)]))
                    for name in names
                )
    for table in ("fees", "labour"):
        yield from (f"{table}/{row.code}/x_factor" for row in p.rows(table))
    if "tariffs/audited_quantity" in p.determination.columns:
        yield from (f"tariffs/{TABLES['tariffs'].key_of(row)}/audited_quantity" for row in p.tariffs)


def _to_check(before: Proposal, p: Proposal) -> Iterator[str]:
    for account in p.accounts:
        items = p.determination.items_of(account)
        fresh = [
            item.name
            for item in items
            if item.once
            and not (item.audited or item.required(p.span(account)) or item.measure is Measure.RATE)
            and any(p.takes(account, item.name, year) for year in (p.year - 1, p.year))
            and item.name != "smoothed_revenue"
        ]
        if fresh:
            yield f"{account}: add this year's {', '.join(fresh)}, if any. Blank is nil."
        listed = [
            i.name
            for i in items
            if p.requires(account, i.name, p.year) and p.given(account, i.name, p.year) is not None
        ]
        if listed:
            yield (
                f"{account}: {', '.join(listed)} came from last year's list. Confirm them against the annual"
                " update."
            )
    if p.tariffs or p.metering:
        yield "Prior quantities and t-1 expenditure are last year's forecasts, for the distributor to update."
    if any(row.periods is not None for row in p.tariffs):
        yield "Periods given by hand were carried over. Check them if either year is a leap year."
    retired = (
        sum(not row.unused for table in ("tariffs", "metering") for row in before.rows(table))
        - len(p.tariffs)
        - len(p.metering)
    )
    if retired:
        yield f"{retired} tariff rows had no price and no quantity in {before.label()}, and were left out."


@without_collection
def roll_forward(
    model: PathLike, output: PathLike, *, approved: bool = False, force: bool = False
) -> RolledForward:
    """Writes the input tables for the year after a model's. `approved` accepts a model that breaches."""
    path = Path(model)
    report, found = sound_model(path, "rolled forward")
    p = found.layout.proposal
    if p.year == p.determination.period[-1]:
        raise refusal(
            path,
            f"{p.label()} is the last year of {p.determination.id}. A new determination is needed: see"
            " docs/next-period.md for the settings file.",
        )
    if p.field("withheld_breaches") or any(fold(row.confidential) == AGGREGATE for row in p.tariffs):
        raise refusal(
            path, "This is a public version. Roll forward the confidential model that it was made from."
        )
    if (breaches := [f"{c.code} {c.subject}" for c in report.checks if c.status == BREACH]) and not approved:
        raise refusal(
            path,
            f"The model breaches {', '.join(breaches[:10])}. If the AER approved it all the same, add"
            " --approved.",
        )
    following = next_year(p, found.layout.results)
    supply, check = list(_to_supply(following)), list(_to_check(p, following))
    listing = "\n".join(
        [
            f"Inputs for {following.label()} that the AER must still supply",
            *supply,
            "",
            "To check",
            *check,
            "",
        ]
    )
    files = write_folder(
        Path(output),
        table_files(following) | {LIST_FILE: listing.encode("utf-8-sig")},
        [path],
        overwrite=force,
    )
    return RolledForward(following.label(), supply, check, list(map(str, files)))
