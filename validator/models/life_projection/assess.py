"""Value a life portfolio, and describe its charges."""

from __future__ import annotations

import re

import numpy as np

from validator.base import text
from validator.base.evidence import Effect, TestResult
from validator.base.exhibits import (
    Axis,
    Chart,
    Headline,
    Panel,
    Series,
    Table,
    Tone,
    columns,
    from_columns,
)
from validator.data.names import fold
from validator.data.table import DataTable
from validator.models.kind import Assessment, Context, verdict
from validator.models.life_projection.basis import Basis, Policies
from validator.models.life_projection.chapter import chapter, summary
from validator.models.life_projection.settings import LifeProjection
from validator.models.life_projection.valuation import LAPSES, OWN, Valuation, value

_LABELS = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "expense": "Expense",
    "catastrophe": "Catastrophe",
    "lapse_up": "Lapse up",
    "lapse_down": "Lapse down",
    "lapse_mass": "Mass lapse",
    "lapse": "Lapse, the largest of the three",
}
_COUNT = re.compile(
    r"(pol(icy|icies|s)?|contracts?)?(count|weight)|n|anzahl|nombre|lives|contracts"
    r"|(n|no|num|number)(of)?(pol(icies|s)?|contracts|lives)(if|inforce)?|policies(if|inforce)"
)


def assess(settings: LifeProjection, context: Context) -> Assessment:
    policies = Policies.of(context.tables[settings.data], settings)
    basis = Basis.of(settings, policies, context)
    found, own = value(settings, basis, policies), bool(basis.shocks)
    sources = {
        f"lapse_{key[1]}" if key[0] == "shocks" else "lapse": name
        for key, (name, _) in settings.references().items()
    }
    figures = {
        "policies": policies.count.sum(),
        "best_estimate": found.best_estimate,
        "charges": found.charges(),
        "life": found.life(),
        "internal_charges": found.charges(own=True),
        "internal_life": found.life(own=True),
        "internal_shocks": basis.shocks,
        "sources": sources,
        "surrender_values": found.surrender_values,
        "capital_at_risk": found.capital_at_risk,
        "inflation_sensitivity": found.inflation_sensitivity,
    }
    headline = Headline(
        label=f"Lapse charge{', own shocks' * own}, {context.currency}",
        value=found.charges(own)["lapse"],
        style="money",
        benchmark=found.charges()["lapse"] if own else None,
        benchmark_label="standard formula" * own,
    )
    paths = {("Year", "integer"): np.arange(len(found.discount))} | {
        (text.sentence_case(text.words(name)), "money"): found.provisions(name)
        for name in found.present_values
    }
    return Assessment(
        figures=figures,
        tests={
            "standard_formula": _against_standard_formula(found, own),
            "lapse_level": _lapse_level(basis),
            "policy_counts": _policy_counts(settings, context.tables[settings.data]),
        },
        summary=summary(found, own, context.currency),
        chapter=chapter(settings, basis, policies, found, context.currency),
        headlines=[headline],
        tables={
            "charges": _charges(found, own, context.currency),
            "provisions": from_columns("Provisions over time", paths),
        },
        charts={"provisions": _provisions(found, context.currency)},
    )


def _against_standard_formula(found: Valuation, own: bool) -> TestResult:
    if not own:
        return TestResult(outcome="not_applicable", reason="The study gives no shocks of its own.")
    standard, internal = found.charges()["lapse"], found.charges(own=True)["lapse"]
    effect = Effect(
        description=f"The life module would be {text.money(found.life(own=True))} instead of "
        f"{text.money(found.life())}.",
        relative=found.life(own=True) / found.life() - 1 if found.life() else None,
    )
    reason = (
        f"The lapse charge is {text.money(internal)} on the own shocks, and "
        f"{text.money(standard)} on the standard formula's."
    )
    return verdict(internal <= standard * (1 + 1e-9), reason, effect=effect)


def _lapse_level(basis: Basis) -> TestResult:
    mean = float(basis.lapse.mean())
    return TestResult(
        statistic=mean,
        statistic_style="percent:1",
        reason=f"The lapse rates average {text.percent(mean, 1)} a year.",
    )


def _policy_counts(settings: LifeProjection, table: DataTable) -> TestResult:
    if column := settings.optional("policies", table):
        return verdict(True, f"The column {column} gives the policies that a row stands for.")
    unread = [
        name
        for name in table.frame.columns
        if _COUNT.fullmatch(re.sub(r"\W", "", fold(name))) and table.numbers(name).max() > 1
    ]
    if unread and "policies" not in settings.model_fields_set:
        return verdict(False, f"Each row counts as one policy, but the table has {unread[0]}.")
    return verdict(True, "Each row counts as one policy.")


def _charges(found: Valuation, own: bool, currency: str) -> Table:
    sides = [False, True][: 1 + own]
    rows = [
        [label, *(found.charges(side)[name] for side in sides)] for name, label in _LABELS.items()
    ]
    return Table(
        title=f"Life underwriting charges, in {currency}",
        columns=columns("Risk", ("Standard formula", "money"), ("Own shocks", "money"))[: 2 + own],
        rows=[*rows, ["Life module, diversified", *map(found.life, sides)]],
        emphasis=[len(rows) - 1, len(rows)],
    )


def _provisions(found: Valuation, currency: str) -> Chart:
    base, years = found.provisions("base"), np.arange(len(found.discount))
    x, tones = (
        Axis(label="Years ahead", style="integer"),
        list[Tone](("primary", "accent", "secondary", "muted")),
    )

    def rises(title: str, names: tuple[str, ...], prefix: str = "") -> Panel:
        series = [
            Series(
                mark="line",
                label=_LABELS[name],
                x=years,
                y=found.provisions(prefix + name) - base,
                tone=tone,
            )
            for name, tone in zip(names, tones, strict=False)
            if prefix + name in found.present_values
        ]
        return Panel(title=title, x=x, y=Axis(label=f"Rise, {currency}"), series=series)

    panels = [
        Panel(
            title="Best estimate",
            x=x,
            y=Axis(label=currency),
            series=[Series(mark="line", x=years, y=base)],
        ),
        rises("Under the other shocks", ("mortality", "longevity", "expense", "catastrophe")),
        rises("Under the standard lapse shocks", LAPSES),
        rises("Under the own lapse shocks", LAPSES, OWN),
    ]
    return Chart(
        title="Expected provisions over time, and their rise under each shock",
        panels=[p for p in panels if p.series],
        note="Only year 0 sets a charge. Later, a shock also changes how many policies are left "
        "to provide for.",
    )
