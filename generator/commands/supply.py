"""`supply`: input tables with the AER's figures put in. It is the page's way to edit tables."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from generator.commands.loading import Inputs, load
from generator.findings import Finding
from generator.inputs.export import table_files, write_folder
from generator.inputs.sources import PathLike
from generator.round.aer_figures import AerFigure, aer_figures, with_figures
from generator.speed import without_collection


@dataclass(frozen=True)
class Supplied:
    # Every figure that is the AER's to give, as it now stands.
    figures: list[AerFigure]
    findings: list[Finding]
    files: list[str]


@without_collection
def supply(
    inputs: Inputs, output: PathLike, figures: Mapping[str, str | float | None], *, source: str = "",
    cpi: PathLike | None = None,
) -> Supplied:  # fmt: skip
    """Writes the tables of `inputs` with `figures`, by input key, put in and credited to `source`.

    Text is read as a table's cell is, and None clears a figure. What a distributor typed into a model's
    spare rows is left out, since in a table it would pass for the AER's.
    """
    loaded = load(inputs, cpi=cpi)
    p = loaded.proposal
    own: dict[str, Any] = {n: [row for row in p.rows(n) if not row.added] for n in ("annual", *p.tables)}
    p = with_figures(replace(p, **own), figures, source)
    files = write_folder(Path(output), table_files(p), loaded.files, overwrite=False)
    return Supplied(aer_figures(p), loaded.findings, list(map(str, files)))
