"""The inputs for which a released layout has no place."""

from pricing_models.determination import Determination

_ADDED_IN = {
    2: {
        *(f"tariffs/{name}" for name in ("approved_periods", "indicative", "trial")),
        *(
            f"{table}/{year}_quantity"
            for table in ("tariffs", "metering")
            for year in ("audited", "approved")
        ),
        *(f"annual/approved_{name}" for name in ("expenditure", "cross_boundary", "subsidy")),
    }
}


def absent_inputs(version: int, determination: Determination) -> set[str]:
    """Columns as "<table>/<column>", and items as "annual/<item>"."""
    absent = {name for added, names in _ADDED_IN.items() if added > version for name in names}
    # Where a rule needs audited quantities, they have always been an input.
    return absent - ({"tariffs/audited_quantity"} & determination.columns)
