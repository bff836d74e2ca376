"""The inputs that each layout added, and so those for which an earlier one has no place."""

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
    if version < 2 and determination.family == "united-energy-2016-20":
        absent.add("annual/nominal_wacc")
    # Where a rule needs audited quantities, they have always been an input.
    return absent - ({"tariffs/audited_quantity"} & determination.columns)
