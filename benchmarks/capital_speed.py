"""The life projection against a plain loop, and the reverse stresses against the PDF."""

from __future__ import annotations

import tempfile
from pathlib import Path

import validator
from validator.base.files import shipped
from validator.capital.inputs import Inputs
from validator.capital.orsa import Orsa
from validator.fixtures.simulate import life_portfolio, mortality_table
from validator.report.orsa import orsa_html
from validator.report.pdf import as_pdf

from measure import VALIDATOR, cost, ratio, seconds, show

LAPSE = [0.08, 0.07, 0.06, 0.05]
STUDY = f"""
undertaking: Example
valuation_date: 2025-12-31
data: {{p: p.csv, q: q.csv}}
models:
  m: {{kind: life_projection, product: term, data: p, mortality: {{data: q}}, lapse: {LAPSE},
       curve: 0.02, expense: 30}}
"""
# Factors on mortality, extra first-year mortality, factors on lapses, expense and its inflation.
SHOCKS = [(1.15, 0, 1, 1, 30, 0), (0.8, 0, 1, 1, 30, 0), (1, 0.0015, 1, 1, 30, 0)]
SHOCKS += [(1, 0, 1.5, 1, 30, 0), (1, 0, 1, 0.5, 30, 0), (1, 0, 1, 1, 33, 0.01)]


def plain_loop(policies: list, rates: dict[int, float]) -> list[float]:
    def provisions(
        p, base, factor=1, extra=0, up=1, down=1, expense=30, inflation=0
    ) -> list[float]:
        values = [0.0] * (p.term + 1)
        for t in reversed(range(p.term)):
            q = min(rates[p.age + t] * factor + (extra if t == 0 else 0), 1)
            w = min(LAPSE[min(p.duration + t, 3)] * (up if base[t + 1] < 0 else down), 1)
            later = q * p.sum_insured + (1 - q) * (1 - w) * values[t + 1]
            values[t] = expense * (1 + inflation) ** t - p.premium + later / 1.02
        return values

    charges = [0.0] * (len(SHOCKS) + 1)
    for p in policies:
        base = provisions(p, [0.0] * 41)
        for i, shock in enumerate(SHOCKS):
            charges[i] += p.policies * max(provisions(p, base, *shock)[0] - base[0], 0)
        charges[-1] += p.policies * 0.4 * max(-base[0], 0)
    return charges


def main(scratch: Path) -> None:
    policies, table = life_portfolio(100_000).assign(term=40), mortality_table()
    policies.to_csv(scratch / "p.csv", index=False)
    table.to_csv(scratch / "q.csv", index=False)
    (study := scratch / "study.yaml").write_text(STUDY)
    rows, rates = list(policies.itertuples()), dict(zip(table.age, table.rate, strict=True))
    ours = seconds(lambda: validator.run(study))
    ratio(
        "100,000 policies, with reading and rules / a plain loop",
        ours,
        seconds(lambda: plain_loop(rows, rates), 1),
        1 / 50,
    )
    show(
        "Its memory, MB",
        cost(
            [*VALIDATOR, "run", study, "--out", scratch / "out", "--formats", "json"], 1
        ).megabytes,
        1000,
    )

    example = validator.Study.load(shipped("fixtures", "example"))
    results = validator.run(example)

    def search() -> object:
        orsa = Orsa.of(
            example.orsa, Inputs(example.capital, results.models, example.valuation_date)
        )
        return orsa.breaking_sizes, orsa.combinations

    html = orsa_html(results, results.orsa)
    ratio(
        "Reverse stress searches / laying out orsa.pdf",
        seconds(search),
        seconds(lambda: as_pdf(html, results.valuation_date), 1),
        1,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
