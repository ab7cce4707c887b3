"""The charts of a lapse regression."""

from __future__ import annotations

import numpy as np
from scipy import stats

from validator.base import text
from validator.base.exhibits import Axis, Chart, Panel, Series
from validator.models.lapse_regression.annual import Year
from validator.models.lapse_regression.challenges import Challenges
from validator.models.lapse_regression.model import Model
from validator.models.lapse_regression.screening import Screening
from validator.models.lapse_regression.tables import ranges
from validator.stats.correlation import autocorrelations

_RATE = Axis(label="Lapse rate", style="percent")
_MOST_PANELS = 9


def charts(
    model: Model, screening: Screening, challenges: Challenges, year: Year | None
) -> dict[str, Chart]:
    found = {"series": _series(model)}
    if screening.with_response:
        found["cross_correlation"] = _cross_correlation(model, screening)
    if year:
        found |= {"fit": _fit(model), "stresses": _stresses(model), "residuals": _residuals(model)}
    if challenges.origins and challenges.left_out:
        found["challenges"] = _challenges(challenges)
    return found


def _time(model: Model, ahead: int = 0) -> Axis:
    history = model.history
    labels = [history.label(i) for i in range(len(history) + ahead)]
    return Axis(label=text.sentence_case(history.unit), categories=labels)


def _series(model: Model) -> Chart:
    history = model.history
    names = [history.response_name, *(n for n in model.lags if n not in history.aliases)]
    panels = [
        Panel(
            title=name,
            x=_time(model),
            y=_RATE if name == history.response_name else Axis(label="As in the data"),
            series=[Series(mark="line", x=np.arange(len(history)), y=history.series[name])],
        )
        for name in names[:_MOST_PANELS]
    ]
    return Chart(title="The lapse rate and its predictors", panels=panels, panels_per_row=3)


def _noise_levels(n: int) -> Series:
    reach = stats.norm.isf(0.025) / np.sqrt(n)
    return Series(mark="levels", y=[-reach, reach], tone="muted")


def _cross_correlation(model: Model, screening: Screening) -> Chart:
    found = screening.with_response
    names = sorted(found, key=lambda name: (name not in model.lags, -abs(found[name].correlation)))
    panels = [
        Panel(
            title=name,
            x=Axis(label=f"Lag in {model.history.unit}s", style="integer"),
            y=Axis(label="Correlation", limits=(-1, 1)),
            series=[
                Series(
                    mark="bars", x=found[name].lags, y=found[name].correlations, tone="secondary"
                ),
                Series(
                    mark="points", x=[found[name].lag], y=[found[name].correlation], tone="accent"
                ),
                _noise_levels(len(model.history)),
            ],
        )
        for name in names[:_MOST_PANELS]
    ]
    return Chart(
        title="Cross-correlation with the lapse rate",
        panels=panels,
        panels_per_row=3,
        note="The point marks the strongest lag. Unrelated noise stays between the dashed lines "
        "at 95% of the lags.",
    )


def _fit(model: Model) -> Chart:
    n, (down, up) = len(model.history), model.stresses
    odds = text.return_period(model.confidence)
    series = [
        Series(mark="points", label="Observed", x=np.arange(n), y=model.history.response),
        Series(
            mark="line",
            label="Fitted",
            x=np.arange(model.start, n),
            y=model.fit.fitted,
            tone="secondary",
        ),
        Series(
            mark="intervals",
            label=f"Forecast and {odds} stresses",
            x=[n],
            y=[model.forecast.mean],
            low=[down],
            high=[up],
            tone="accent",
        ),
    ]
    panel = Panel(x=_time(model, ahead=1), y=_RATE, series=series)
    return Chart(title="Observed, fitted and forecast lapse rate", panels=[panel])


def _stresses(model: Model) -> Chart:
    spans = ranges(model)
    standard = spans.pop("Standard formula")
    lows, highs = zip(*spans.values(), strict=True)
    series = [
        Series(
            mark="spans",
            label="Forecast and range",
            x=[model.forecast.mean] * len(spans),
            y=np.arange(len(spans)),
            low=lows,
            high=highs,
        ),
        Series(mark="marks", label="Standard formula", x=standard, tone="accent"),
    ]
    return Chart(
        title=f"The forecast for {model.next_period} against the standard formula",
        panels=[Panel(x=_RATE, y=Axis(categories=list(spans)), series=series)],
    )


def _residuals(model: Model) -> Chart:
    fit, n = model.fit, model.fit.observations
    size, zero = Axis(label="Residual", style="percent"), Series(mark="levels", y=[0], tone="muted")
    scores = stats.norm.ppf((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    lags = min(n - 1, int(10 * np.log10(n)))
    panels = [
        Panel(
            title="Over time",
            x=Axis(label=text.sentence_case(model.history.unit), categories=model.periods),
            y=size,
            series=[Series(mark="bars", x=np.arange(n), y=fit.residuals, tone="secondary"), zero],
        ),
        Panel(
            title="Against the fitted rate",
            x=Axis(label="Fitted lapse rate", style="percent"),
            y=size,
            series=[Series(mark="points", x=fit.fitted, y=fit.residuals), zero],
        ),
        Panel(
            title="Normal Q-Q plot",
            x=Axis(label="Standard normal quantile"),
            y=size,
            series=[
                Series(mark="line", x=scores, y=scores * fit.residuals.std(ddof=1), tone="muted"),
                Series(mark="points", x=scores, y=np.sort(fit.residuals)),
            ],
        ),
        Panel(
            title="Autocorrelation",
            x=Axis(label=f"Lag in {model.history.unit}s", style="integer"),
            y=Axis(label="Correlation", limits=(-1, 1)),
            series=[
                Series(
                    mark="bars",
                    x=np.arange(1, lags + 1),
                    y=autocorrelations(fit.residuals, lags),
                    tone="secondary",
                ),
                _noise_levels(n),
            ],
        ),
    ]
    return Chart(title="The residuals", panels=panels)


def _challenges(challenges: Challenges) -> Chart:
    model, origins = challenges.model, challenges.origins
    unit = text.sentence_case(model.history.unit)
    at = np.arange(len(origins))
    downs, ups = zip(*(model.stresses_of(o.forecast) for o in origins), strict=True)
    past = Panel(
        title="Back-test",
        x=Axis(label=unit, categories=[model.periods[o.row] for o in origins]),
        y=_RATE,
        series=[
            Series(mark="band", label="Stresses", x=at, low=downs, high=ups, tone="secondary"),
            Series(
                mark="line",
                label="Forecast",
                x=at,
                y=[o.forecast.mean for o in origins],
                tone="secondary",
            ),
            Series(mark="points", label="Actual", x=at, y=[o.actual for o in origins]),
        ],
    )
    left_out = challenges.left_out
    downs, ups = zip(*map(model.stresses_of, left_out.values()), strict=True)
    stability = Panel(
        title="One period left out",
        x=Axis(label=f"{unit} left out", categories=list(left_out)),
        y=_RATE,
        series=[
            Series(
                mark="points", label="Stresses", x=[*range(len(left_out))] * 2, y=[*downs, *ups]
            ),
            Series(mark="levels", label="With all periods", y=model.stresses, tone="accent"),
        ],
    )
    return Chart(title="The stresses out of sample, and their stability", panels=[past, stability])
