"""The capital position and the ORSA, from the study and the models' results."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from validator.base import text
from validator.base.errors import FitError, below
from validator.base.exhibits import Exhibits
from validator.base.progress import Progress
from validator.base.results import Finding, ModelResult, OrsaResult, ScenarioResult
from validator.capital.inputs import Inputs
from validator.capital.kinds import PARTS
from validator.governance.outcomes import judge
from validator.governance.policy import Policy
from validator.pipeline.models import assessed, unfitted, waiting_on
from validator.study.schema import Study


def assess_capital(
    study: Study, models: Mapping[str, ModelResult], policy: Policy
) -> ModelResult | None:
    if (settings := study.capital) is None:
        return None
    from validator.capital.assess import assess

    kind = PARTS["capital"]
    catalogue = policy.catalogue(kind)
    needed = list(dict.fromkeys(name for name, _ in settings.references().values()))
    result = waiting_on(needed, models)
    try:
        with below(("capital",)):
            result = result or assessed(
                assess(Inputs(settings, models, study.valuation_date), study.undertaking.currency),
                settings,
                catalogue,
                policy,
            )
    except FitError as error:
        result = unfitted(error, catalogue, policy)
    return ModelResult(
        kind=kind.name,
        title=kind.title,
        depends_on=needed,
        settings=settings.model_dump(mode="json"),
        **result,
    )


def assess_orsa(
    study: Study,
    models: Mapping[str, ModelResult],
    capital: ModelResult | None,
    policy: Policy,
    progress: Progress,
) -> OrsaResult | None:
    if study.orsa is None or study.capital is None or capital is None:
        return None
    from validator.capital import orsa_charts, orsa_tables, orsa_text
    from validator.capital.orsa import Orsa

    progress("Projecting the scenarios", None)
    kind, currency = PARTS["orsa"], study.undertaking.currency
    head: dict[str, Any] = {
        "kind": kind.name,
        "title": kind.title,
        "settings": study.orsa.model_dump(mode="json"),
    }
    needed = ["capital", *(name for name, _ in study.orsa.references().values())]
    if blocked := waiting_on(needed, {**models, "capital": capital}):
        return OrsaResult(**head, **blocked)
    with below(("orsa",)):
        orsa = Orsa.of(study.orsa, Inputs(study.capital, models, study.valuation_date))
        tables, charts = orsa_tables.tables(orsa, currency), orsa_charts.charts(orsa, currency)
    names = {name: f"“{orsa.title(name)}”" for name in orsa.outcomes}
    return OrsaResult(
        **head,
        status="assessed",
        figures=orsa.figures(),
        headlines=orsa_text.headlines(orsa, currency),
        summary=orsa_text.summary(orsa),
        tests=judge(
            orsa.tests(), policy.catalogue(kind).model_copy(update={"names": names}), policy
        ),
        tables=tables,
        charts=charts,
        sections=orsa_text.sections(orsa, Exhibits(tables, charts)),
        scenarios={
            name: ScenarioResult(
                title=orsa.title(name),
                climate=scenario.climate,
                figures=orsa.scenario_figures(name),
            )
            for name, scenario in study.orsa.scenarios.items()
        },
    )


def with_effect_on_scr(
    finding: Finding, study: Study, models: Mapping[str, ModelResult]
) -> Finding:
    """To first order: what the model passes to the capital is scaled by the finding's own
    effect.
    """
    size = finding.effect_on_output
    if study.capital is None or finding.subject not in models or not size:
        return finding
    direct = {name for name, _ in study.capital.references().values()}
    feeders = direct | {
        source for name in direct for source in models[name].figures.get("sources", {}).values()
    }
    if finding.subject not in feeders:
        return finding
    # A model of a shock bears on the SCR only where the own shocks are used.
    inputs = Inputs(
        study.capital,
        models,
        study.valuation_date,
        "internal" if finding.subject not in direct else None,
    )
    position = inputs.position()
    scaled = replace(inputs, factors={finding.subject: max(1 + size, 0)}).charges()
    change = replace(position, charges=scaled).scr - position.scr
    basis = " on the own shocks" if inputs.basis else ""
    said = f"The SCR{basis} is unchanged, because another charge binds."
    if abs(change) > 1e-9 * position.scr:
        share = f" ({text.percent(abs(change) / position.scr, 1)})" if position.scr else ""
        said = (
            f"That would {'raise' if change > 0 else 'lower'} the SCR{basis} by about "
            f"{study.undertaking.currency} {text.money(abs(change))}{share}."
        )
    return finding.model_copy(
        update={"effect": f"{finding.effect} {said}", "effect_on_scr": change}
    )
