"""What the report says about a mass-lapse model, in this run's values."""

from __future__ import annotations

import numpy as np

from validator.base import text
from validator.base.exhibits import (
    Block,
    Chapter,
    bullets,
    formula,
    paragraph,
    show_chart,
    show_table,
)
from validator.base.text import percent
from validator.models.mass_lapse.analysis import Analysis


def summary(analysis: Analysis) -> str:
    model, standard = analysis.model, text.level(analysis.standard_formula)
    low, high = analysis.intervals.get("shock", (0.0, 0.0))
    interval = f", with a 95% interval of {percent(low)} to {percent(high)}" if low < high else ""
    chance = analysis.survival(analysis.standard_formula)
    meaning = f"The standard formula's {standard} lies below the threshold"
    if chance is not None:
        meaning = (
            f"The standard formula's {standard} is exceeded with a chance of {text.odds(chance)}"
        )
        meaning += f", a confidence level of {percent(1 - chance, 3)}" if chance > 1e-5 else ""
    odds = text.return_period(model.confidence)
    return f"The {odds} lapse rate of the profile is {percent(model.shock)}{interval}. {meaning}."


def chapter(analysis: Analysis) -> Chapter:
    standard = text.level(analysis.standard_formula)
    varies = bool(analysis.panel.varying)
    return Chapter(
        purpose=[
            paragraph(
                f"The standard formula assumes that {standard} of the policies lapse at once "
                "(Article 142 of the Delegated Regulation). This model asks what a market's "
                "experience says: it estimates the "
                f"{text.return_period(analysis.model.confidence)} "
                "lapse rate of a company with a given profile, by the dynamic peaks-over-threshold "
                "method of Biagini, Huber, Jaspersen and Mazzon (2021)."
            )
        ],
        data=_data(analysis),
        method=_method(analysis),
        results=_results(analysis),
        tests=[
            paragraph(
                "If the tail fits, its residuals are standard exponential and follow the line in "
                "[chart:residuals]. The shock should then change little at higher thresholds."
            ),
            show_chart("residuals"),
        ],
        sensitivities=_across(analysis) if varies else [],
        limitations=[bullets(*_limitations(analysis))],
    )


def _data(analysis: Analysis) -> list[Block]:
    panel, rates = analysis.panel, analysis.panel.rates
    same = np.diff(panel.entities) == 0
    gaps = len(np.unique(panel.entities[1:][same & (np.diff(panel.time) * panel.per_year > 1.5)]))
    return [
        paragraph(
            f"The panel has {len(rates):,} lapse rates of "
            f"{text.count(len(panel.entity_names), 'company', 'companies')}, from "
            f"{panel.period_label(panel.time.min())} to {panel.period_label(panel.time.max())}.",
            f"Gaps occur in {gaps:,} of the companies' series, which the method allows."
            if gaps
            else "",
            f"The median rate is {percent(float(np.median(rates)))} and the highest "
            f"{percent(rates.max())}; "
            f"{int((rates > analysis.standard_formula).sum()) or 'none'} of the rates exceed "
            f"{text.level(analysis.standard_formula)}.",
            "Above a suitable threshold, the mean excess in [chart:rates] is roughly a straight "
            "line.",
        ),
        show_chart("rates"),
    ]


def _method(analysis: Analysis) -> list[Block]:
    scan, settings, designs = analysis.scan, analysis.panel.settings, analysis.fit.designs
    whose = "each company's own rates" if settings.threshold.per_entity else "all rates"
    why = {
        "given": "The study fixes it.",
        "lowest that fits": "It is the lowest on the grid whose residuals pass the "
        "Anderson-Darling test.",
        "best fit": "No threshold on the grid passes the Anderson-Darling test; this one comes "
        "nearest.",
    }[scan.reason]
    chosen = [name for name in designs if name not in settings.terms.given]
    how = "The study gives the terms:"
    if chosen:
        base = f"{text.listing(settings.controls)} alone" if settings.controls else "a constant"
        how = (
            f"The terms of the {text.listing(chosen)} were added one at a time, starting from "
            f"{base}, "
            f"where a likelihood-ratio test at {text.level(settings.selection.significance)} "
            "supported them ([table:selection]). The model is:"
        )
    return [
        paragraph(
            "A rate exceeds the threshold u with probability ρ, which follows a logistic "
            "regression. "
            "The excess follows a generalised Pareto distribution with shape ξ and scale β. Both "
            "ξ and "
            "ν = log(β(1 + ξ)) are linear in their terms, and are fitted together by maximum "
            f"likelihood. At the confidence level α = {text.level(settings.confidence)}, the "
            "shock is"
        ),
        formula("q = u + (β / ξ) · [ (ρ / (1 − α))^{ξ} − 1 ]"),
        paragraph(
            f"The threshold is {percent(scan.chosen.threshold)}"
            f"{' for the profile' if settings.threshold.per_entity else ''}, the "
            f"{percent(scan.chosen.level, 0)} quantile of {whose}, and leaves "
            f"{scan.chosen.exceedances:,} exceedances ([table:thresholds]).",
            why,
        ),
        show_table("thresholds"),
        paragraph(how),
        bullets(*(f"{name.capitalize()}: {design}" for name, design in designs.items())),
        *([show_table("selection")] if chosen else []),
    ]


def _results(analysis: Analysis) -> list[Block]:
    panel, refits, entity = analysis.panel, analysis.refits, analysis.profile.entity
    profile = text.listing(
        f"{name} = {value}" for name, value in analysis.profile.described(panel).items()
    )
    whose = "" if entity is None else f"company {panel.entity_names[entity]}, with "
    how = ""
    if refits:
        how = (
            f"The intervals come from {text.count(len(refits.draws), 'refit')}. Each draws anew "
            "which "
            f"rates exceed the threshold, and resamples the residuals within "
            f"{text.count(refits.strata, 'stratum', 'strata')} of like rows."
        )
    return [
        paragraph(
            f"The profile is {whose}{profile}.",
            summary(analysis),
            "See [table:profile] and [chart:shock].",
        ),
        show_table("profile"),
        show_chart("shock"),
        paragraph(
            how,
            "[table:coefficients] gives the coefficients with their asymptotic standard errors.",
        ),
        show_table("coefficients"),
    ]


def _across(analysis: Analysis) -> list[Block]:
    quantiles = analysis.fit.fitted.quantile(analysis.model.confidence)
    low, high = np.nanquantile(quantiles, [0.05, 0.95])
    above = float(np.mean(quantiles > analysis.standard_formula))
    return [
        paragraph(
            f"Across the panel, nine rows in ten have a quantile between {percent(low)} and "
            f"{percent(high)}, and {text.share(above) if above else 'none'} of the rows have one "
            "above "
            f"{text.level(analysis.standard_formula)}. [chart:quantiles] shows how it varies, and "
            "[chart:parameters] which parameter carries the variation. evidence.xlsx has every row."
        ),
        show_chart("quantiles"),
        show_chart("parameters"),
    ]


def _limitations(analysis: Analysis) -> list[str]:
    panel = analysis.panel
    automatic = analysis.scan.reason != "given" or bool(analysis.scan.chosen.steps)
    return [
        f"The panel spans {text.count(len(np.unique(panel.time)), panel.unit)}. Many companies "
        "give "
        "many rates, but a run on the whole market that did not happen in that time is not in the "
        "estimate. A shock below the standard formula's is therefore no proof that capital can "
        "be released.",
        f"The shock is the total lapse rate of a {panel.unit}, ordinary lapses included. The "
        "standard "
        "formula's applies at once, on top of them.",
        "The threshold and terms were chosen on the same data. The intervals and p-values take "
        "them "
        "as given, and so understate the uncertainty."
        if automatic
        else "",
        "The intervals treat rows as independent, and cover the error of estimation only.",
    ]
