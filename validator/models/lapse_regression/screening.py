"""Which indicators lead the lapse rate, and the automatic choice of a pair."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from validator.base.errors import NotApplicable
from validator.models.lapse_regression.model import History, Term
from validator.stats.arrays import is_constant
from validator.stats.correlation import CrossCorrelation, cross_correlation

_SHORTLIST = 4


@dataclass(frozen=True)
class Screening:
    """`with_response` leaves out constant series, which have no correlation."""

    names: list[str]
    with_response: dict[str, CrossCorrelation]
    # The strongest of those that lead by a period or more, strongest first.
    shortlist: list[str]
    mutual: dict[tuple[str, str], float]

    def best_pair(self) -> list[Term]:
        """Of the shortlist, the two that are least cross-correlated with each other."""
        if not self.shortlist:
            raise NotApplicable(
                "No candidate is most strongly correlated with the lapse rate at a lag of 1 or "
                "more, so none can be chosen automatically. Name the predictors and their lags."
            )
        pairs = itertools.combinations(self.shortlist, 2)
        pair = min(pairs, key=lambda pair: abs(self.mutual[pair]), default=self.shortlist)
        return [(name, self.with_response[name].lag) for name in self.names if name in pair]


def screen(history: History, names: Sequence[str], predictors: Sequence[str]) -> Screening:
    series = history.series
    varying = [name for name in names if not is_constant(series[name])]
    found = {}
    if not is_constant(history.response):
        found = {name: cross_correlation(series[name], history.response) for name in varying}
    leading = [name for name, correlations in found.items() if correlations.lag >= 1]
    shortlist = sorted(leading, key=lambda name: -abs(found[name].correlation))[:_SHORTLIST]
    compared = [name for name in varying if name in shortlist or name in predictors]
    mutual = {}
    for a, b in itertools.combinations(compared, 2):
        mutual[a, b] = mutual[b, a] = cross_correlation(series[a], series[b]).correlation
    return Screening(list(names), found, shortlist, mutual)
