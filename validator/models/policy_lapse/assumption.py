"""The company's own assumption, as a probability for each pattern."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from validator.base import text
from validator.base.errors import StudyError
from validator.data.table import DataTable, label_of
from validator.models.policy_lapse.experience import Experience
from validator.models.policy_lapse.settings import AssumptionTable
from validator.stats.arrays import Floats

_KEY = ("assumption",)


def assumed_probabilities(experience: Experience, tables: Mapping[str, DataTable]) -> Floats | None:
    """Per period of exposure. Past its last policy year, the assumption keeps its last rate."""
    given = experience.settings.assumption
    if given is None:
        return None
    if isinstance(given, AssumptionTable):
        annual = _looked_up(experience, tables[given.data], given.rate)
    elif len(given) == 1:
        annual = np.full(len(experience.events), given[0])
    elif (year := experience.policy_year) and year not in experience.covariates.levels:
        annual = np.array(given)[
            experience.covariates.values[year].clip(0, len(given) - 1).astype(int)
        ]
    else:
        raise StudyError(
            "A list of rates needs the policy year as a linear or smooth term.",
            "Name that term under 'policy_year', or give the rates as a table: {data: NAME}.",
            key=_KEY,
        )
    return np.asarray(1 - (1 - annual) ** (1 / experience.settings.per_year))


def _looked_up(experience: Experience, table: DataTable, rate: str) -> Floats:
    covariates = experience.covariates
    ours, theirs = {}, {}
    for name in filter(table.has, covariates.values):
        values, theirs[name] = covariates.values[name], table.labels(name).to_numpy()
        if name in covariates.levels:
            ours[name] = np.array(covariates.levels[name])[values.astype(int)]
            continue
        if name == experience.policy_year:
            values = np.minimum(np.floor(values), table.numbers(name).max())
        ours[name] = np.array([label_of(float(value)) for value in values])
    if not ours:
        problem = f"{table.source} has no column that is a term of the model."
        raise StudyError(
            problem, f"Key it by {text.listing(covariates.values, last='or')}.", key=_KEY
        )
    wanted, known = (
        pd.MultiIndex.from_frame(pd.DataFrame(keys, dtype=str)) for keys in (ours, theirs)
    )
    if known.has_duplicates:
        row = table.row_numbers[known.duplicated().argmax()]
        problem = f"Row {row} of {table.source} repeats a combination of {text.listing(ours)}."
        raise StudyError(
            problem, "Keep one rate for each, or add the other key to the model.", key=_KEY
        )
    found = known.get_indexer(wanted)
    if (found < 0).any():
        first = int(found.argmin())
        cell = " and ".join(f"{name} = {keys[first]}" for name, keys in ours.items())
        row = experience.row_numbers[(experience.row_patterns == first).argmax()]
        raise StudyError(
            f"{table.source} has no rate for {cell}, which row {row:,} needs.", "Add it.", key=_KEY
        )
    return np.asarray(table.numbers(rate).to_numpy()[found])
