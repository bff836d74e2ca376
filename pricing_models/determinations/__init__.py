"""One module for each determination, saying how it combines the shared mechanisms."""

from pricing_models.determinations import actewagl_2015_19, united_energy_2016_20, vic_2016_20, vic_2026_31

DETERMINATIONS = {
    module.DETERMINATION.id: module.DETERMINATION
    for module in (vic_2026_31, vic_2016_20, actewagl_2015_19, united_energy_2016_20)
}
