"""The catalogue of faults. Their sizes are fixed: where one is missed, the tests must improve."""

from validator.selftest.faults import capital, claims, extract, life, mass, output, policies, series
from validator.selftest.trial import Trial

TRIALS: list[Trial] = [
    trial
    for module in (extract, series, mass, policies, claims, life, output, capital)
    for trial in module.AREA.trials
]
