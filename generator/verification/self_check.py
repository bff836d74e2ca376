"""Before a new model is kept, its formulas must give what Python gave."""

from generator.errors import SelfCheckError
from generator.verification.engine import Engine, describe, strips_with
from generator.verification.tolerance import Tolerances
from generator.workbook.layout import Layout


def self_check(layout: Layout, data: bytes) -> None:
    tolerances, values = Tolerances(layout), Engine.of_file(data, layout).recalculate(layout)
    wrong = [
        f"{strip.cell(at)}: the formula gives {describe(found[at])}, and Python {describe(strip.values[at])}"
        for strip, found in strips_with(layout, values)
        for at in tolerances.differing(strip, found)
    ]
    if wrong:
        raise SelfCheckError(
            f"The model was not written, because {len(wrong)} of its formulas disagree with Python. This is a"
            " fault in aer-pricing: please report it, with the inputs.\n" + "\n".join(wrong[:10])
        )
