"""What the report says about a policy-level model, in this run's values."""

from __future__ import annotations

from collections.abc import Collection

from validator.base import text
from validator.base.exhibits import (
    Block,
    Chapter,
    Exhibits,
    bullets,
    formula,
    paragraph,
    show_chart,
    show_table,
)
from validator.base.text import percent
from validator.models.policy_lapse.analysis import Analysis
from validator.models.policy_lapse.comparisons import HeldOut
from validator.models.policy_lapse.tables import adjustment


def summary(analysis: Analysis) -> str:
    found = analysis.probability
    low, high = found.deciding
    interval = (
        ""
        if low is None or high is None
        else f", with a 95% interval of {percent(low)} to {percent(high)}"
    )
    return (
        f"The profile's probability is {percent(found.value or 0)} a "
        f"{analysis.experience.unit}{interval}."
    )


def chapter(analysis: Analysis, tables: Collection[str], charts: Collection[str]) -> Chapter:
    table, chart = Exhibits(tables, charts).table, Exhibits(tables, charts).chart
    profile = text.listing(
        f"{name} = {value}" for name, value in analysis.profile.described().items()
    )
    return Chapter(
        purpose=[
            paragraph(
                "The best estimate needs an assumption on how often policyholders lapse or "
                "transfer. "
                "This model estimates that probability for a single policy from the company's "
                "experience, by logistic regression as in Vedin (2019)."
            )
        ],
        data=_data(analysis),
        method=_method(analysis),
        results=[
            paragraph(
                f"The profile is {profile}." if profile else "",
                summary(analysis),
                _competing(analysis),
            ),
            *chart(
                "by_year",
                "[chart:by_year] and [table:assumption] show how the probability runs with the "
                "policy year.",
            ),
            *table("assumption"),
            *chart("smooths", "[chart:smooths] shows the fitted curves."),
            *table("odds_ratios", _strongest(analysis)),
            *chart("odds_ratios"),
        ],
        tests=[
            *chart("actual_vs_expected", _actual_vs_expected(analysis)),
            paragraph(
                f"The area under the ROC curve is {text.fixed(analysis.roc.area, 2)} "
                "([chart:calibration], "
                "[table:classification]). It is shown and not judged: the model must get the "
                "probability right, not say which policy will go. Where all probabilities are "
                "small "
                "and alike, even the true model scores little more than 0.5."
            ),
            show_chart("calibration"),
            show_table("classification"),
        ],
        sensitivities=[
            *table("glm_and_gam", _against_straight(analysis)),
            *table(
                "interactions",
                "[table:interactions] screens the interactions that could be added, strongest "
                "first.",
            ),
            *table(
                "sufficiency",
                "[table:sufficiency] shows how small an effect this much data can find.",
            ),
        ],
        limitations=[bullets(*_limitations(analysis))],
    )


def _data(analysis: Analysis) -> list[Block]:
    experience = analysis.experience
    events, exposure = experience.events.sum(), experience.exposure.sum()
    source = f"{text.count(experience.rows, 'row')} hold"
    if experience.settings.census:
        source = f"The dates of {text.count(experience.rows, 'policy', 'policies')} give"
    binned = text.listing(f"{name} to {count} values" for name, count in experience.binned.items())
    return [
        paragraph(
            f"{source} {text.fixed(events)} events in {text.fixed(exposure)} "
            f"policy-{experience.unit}s, a rate of "
            f"{percent(events / exposure)} a {experience.unit}. They were collapsed to "
            f"{text.count(len(experience.events), 'pattern')} of like policies.",
            f"To do so, values were binned: {binned}, each the mean of its bin."
            if binned
            else "That leaves the likelihood unchanged.",
            f"A {experience.unit} with the event counts as whole, and one cut short otherwise as "
            "its share of the days."
            if experience.settings.census
            else "",
        )
    ]


def _method(analysis: Analysis) -> list[Block]:
    model, settings = analysis.model, analysis.experience.settings
    terms = [
        f"f({term}{f', by {settings.smooth[term].by}' if settings.smooth[term].by else ''})"
        if term in settings.smooth
        else term.replace(":", " × ")
        for term in model.formula.terms
    ]
    smooths = text.listing(
        f"{text.fixed(model.effective_df(name), 1)} for {name}" for name in settings.smooth
    )
    return [
        paragraph(
            "The events of each pattern are binomial, with a probability p whose log-odds are "
            "additive:"
        ),
        formula(" + ".join(["log(p / (1 − p)) = β_{0}", *terms])),
        paragraph(
            *(f"{name} is 1 where {condition}." for name, condition in settings.indicators.items()),
            "Each f is a penalised cubic regression spline whose smoothness is chosen by "
            "restricted "
            f"maximum likelihood. The effective degrees of freedom are {smooths}; 1 would be a "
            "straight line."
            if smooths
            else "",
            f"The intervals shown are {adjustment(analysis)}.",
        ),
    ]


def _competing(analysis: Analysis) -> str:
    if (found := analysis.competing) is None:
        return ""
    return (
        f"Other exits take {percent(found.other)} a {analysis.experience.unit}. Where they count "
        "as "
        f"whole exposure they lower the observed rate by {percent(-found.bias, 1)} of itself: it "
        "is "
        f"{percent(found.crude, 3)} beside them, and {percent(found.net, 3)} once corrected."
    )


def _strongest(analysis: Analysis) -> str:
    ratios = {
        (term, level): found.value
        for term, levels in analysis.model.odds_ratios.items()
        for level, found in levels.items()
        if found.value and term in analysis.experience.references
    }
    if not ratios:
        return "[table:odds_ratios] gives the effect of each term on the odds."
    term, level = max(ratios, key=lambda key: max(ratios[key], 1 / ratios[key]))
    return (
        f"The largest contrast in [table:odds_ratios] is that of {term}: at the level {level}, the "
        f"odds are {text.number(ratios[term, level])} times those of the reference, other things "
        "being equal."
    )


def _actual_vs_expected(analysis: Analysis) -> str:
    said = (
        "In [chart:actual_vs_expected], a factor of the model is at 100% in sample by construction."
    )
    if isinstance(held := analysis.held_out, HeldOut):
        total = held.comparisons[""]
        said += (
            f" The real test is {held.period}, forecast from the earlier periods: it has "
            f"{text.fixed(total.actual[0])} events against {text.fixed(total.expected[0])} "
            "expected."
        )
    return said


def _against_straight(analysis: Analysis) -> str:
    model = analysis.model
    gain = model.straight[1].aic - model.fit.aic if model.straight else 0
    verdict = (
        f"prefers the curves by {text.fixed(gain, 1)}"
        if gain > 2
        else "finds straight lines as good"
    )
    return f"[table:glm_and_gam] replaces each smooth by a straight line. AIC {verdict}."


def _limitations(analysis: Analysis) -> list[str]:
    settings = analysis.experience.settings
    return [
        "The probabilities are those of the period observed. The model holds no economic driver "
        "unless it is one of the terms, and says nothing on a mass lapse.",
        ""
        if settings.cluster
        else "Policies are treated as independent. An employer or broker who moves many at once "
        "makes the intervals too narrow.",
        ""
        if analysis.competing or settings.census
        else "No other exits were given. If they count as whole exposure, the probability is "
        "slightly understated.",
        "Every policy counts alike, whatever its size.",
    ]
