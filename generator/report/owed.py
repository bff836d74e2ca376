"""The inputs that the AER must still give before a model is issued."""

from collections.abc import Iterator

from generator.report.result import Owed
from generator.wording import input_name
from generator.workbook.layout import Layout
from pricing_models.proposal import Proposal, known_fields
from pricing_models.rows import Line
from pricing_models.units import Measure


def _settings(p: Proposal) -> Iterator[str]:
    known = known_fields(p.determination)
    needed = {need for need in known.values() if need.aer and need.measure is Measure.RATE}
    yield from (f"proposal/{f.name}" for f in p.fields if f.value is None and known[f.name] in needed)
    quarters = p.determination.cpi_quarters(p.year)
    yield from (f"cpi/{row.quarter}" for row in p.cpi if row.index is None and row.quarter in quarters)


def _actual(p: Proposal, line: Line) -> tuple[int, ...]:
    """Blank is nil on a line of other revenue. Where some is still forecast, the audited amount is owed."""
    expected = p.item_of(line).revenue_sign > 0 and p.given(line.account, f"approved_{line.item}", p.year - 1)
    return (p.year - 2,) if expected and p.takes(line.account, line.item, p.year - 2) else ()


def _annual(layout: Layout) -> Iterator[str]:
    p = layout.proposal
    for name, line in zip(layout.row_names.get("annual", ()), p.annual, strict=True):
        item = p.item_of(line)
        for year in () if line.added else (*item.required(p.span(line.account)), *_actual(p, line)):
            is_given = year in line.amounts or p.stood_in(line.account, line.item, year)
            if year <= p.year + item.aer_until and not is_given:
                yield f"{name}/{p.label(year)}"


def _rows(layout: Layout) -> Iterator[str]:
    p = layout.proposal
    for table in ("fees", "labour"):
        for name, row in zip(layout.row_names.get(table, ()), p.rows(table), strict=True):
            if row.prior_cap is not None and row.x_factor is None:
                yield f"{name}/x_factor"
    # An average revenue cap is tested on audited quantities. Elsewhere they are only an anchor.
    if "scs/audited_revenue" in layout.results.figures:
        for name, row in zip(layout.row_names.get("tariffs", ()), p.tariffs, strict=True):
            if row.has_prior_price and row.audited_quantity is None:
                yield f"{name}/audited_quantity"


def owed_by_the_aer(layout: Layout) -> list[Owed]:
    keys = [*_settings(layout.proposal), *_annual(layout), *_rows(layout)]
    cells, determination = layout.cells_of(set(keys)) if keys else {}, layout.proposal.determination
    return [Owed(key, str(cells[key]), input_name(key, determination)) for key in keys if key in cells]
