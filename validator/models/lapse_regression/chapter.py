"""What the report says about a lapse regression, in this run's values."""

from __future__ import annotations

from dataclasses import dataclass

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
from validator.models.lapse_regression.annual import Year
from validator.models.lapse_regression.challenges import Challenges
from validator.models.lapse_regression.model import Model
from validator.models.lapse_regression.screening import Screening
from validator.models.lapse_regression.settings import LapseRegression


@dataclass(frozen=True)
class Story:
    settings: LapseRegression
    model: Model
    screening: Screening
    challenges: Challenges
    year: Year | None

    def summary(self) -> str:
        year = self.year
        if year is None:
            return "The fit is exact, so the data shows no risk from which to derive a stress."
        harsher = year.stress_down < year.band[0], year.stress_up > year.band[1]
        against = {
            (True, True): "Both stresses are more severe than the standard formula's.",
            (False, False): "Both stresses are milder than the standard formula's.",
            (
                True,
                False,
            ): "The fall is more severe than the standard formula's, and the rise milder.",
            (
                False,
                True,
            ): "The rise is more severe than the standard formula's, and the fall milder.",
        }[bool(harsher[0]), bool(harsher[1])]
        when = f"the year from {self.model.next_period}" if year.paths else self.model.next_period
        return (
            f"The model forecasts a lapse rate of {percent(year.forecast)} for {when}, with "
            f"{self._odds} stresses of {percent(year.stress_down)} and {percent(year.stress_up)}. "
            f"{against}"
        )

    def chapter(self) -> Chapter:
        return Chapter(
            purpose=[
                paragraph(
                    f"The model forecasts next {self._unit}'s lapse rate from economic indicators "
                    f"that are already known. Its {self._odds} limits stand in for the lapse up "
                    "and down shocks of the standard formula (Article 142 of the Delegated "
                    "Regulation). The approach is that of Pavlović (2021)."
                )
            ],
            data=self._data(),
            method=self._method(),
            results=self._results() if self.year else [paragraph(self.summary())],
            tests=[
                paragraph(
                    "[chart:residuals] shows what the model leaves unexplained. A sound model "
                    "leaves no pattern over time or across the fitted range, points near the line "
                    "of the Q-Q plot, and autocorrelations between the dashed lines."
                ),
                show_chart("residuals"),
            ]
            if self.year
            else [],
            sensitivities=self._sensitivities(),
            limitations=[bullets(*self._limitations())],
        )

    @property
    def _unit(self) -> str:
        return self.model.history.unit

    @property
    def _odds(self) -> str:
        return text.return_period(self.model.confidence)

    def _data(self) -> list[Block]:
        history, rates = self.model.history, self.model.history.response
        low, high = (
            f"{percent(rates[i])} in {history.label(int(i))}"
            for i in (rates.argmin(), rates.argmax())
        )
        return [
            paragraph(
                f"The series covers {text.count(len(history), self._unit)}, from "
                f"{history.label(0)} "
                f"to {history.label(len(history) - 1)} ([chart:series]).",
                f"The lapse rate ranges from {low} to {high}, and was last {percent(rates[-1])}.",
                f"The lags use up {text.count(self.model.start, self._unit)}, which leaves "
                f"{self.model.fit.observations} to fit.",
            ),
            show_chart("series"),
        ]

    def _method(self) -> list[Block]:
        model, screening = self.model, self.screening
        chosen = text.listing(f"{name} at lag {lag}" for name, lag in model.terms)
        if self.settings.predictors == "auto":
            how = (
                "Those that do not lead the lapse rate cannot forecast it, and are left out. Of "
                "the "
                f"{len(screening.shortlist)} strongest that remain, the pair least correlated with "
                f"each other is taken ([table:mutual]): {chosen}."
                if screening.mutual
                else f"Only one leads the lapse rate, and is taken: {chosen}."
            )
        else:
            how = f"The study names the predictors: {chosen}."
            peaks = screening.with_response
            moved = [
                f"{n} at lag {peaks[n].lag}"
                for n, lag in model.terms
                if n in peaks and peaks[n].lag != lag
            ]
            if moved:
                how += f" The screening peaks elsewhere: {text.listing(moved)}."
        terms = "".join(
            f" + β_{{{i}}} · {name}_{{t−{lag}}}" for i, (name, lag) in enumerate(model.terms, 1)
        )
        mean = (
            f"β_{{0}}{terms}" if model.fit.link == "identity" else f"logit^{{−1}}(β_{{0}}{terms})"
        )
        return [
            paragraph(
                "Each indicator is screened by its strongest cross-correlation with the lapse rate "
                "([table:screening]).",
                how,
            ),
            show_table("screening"),
            *([show_chart("cross_correlation")] if screening.with_response else []),
            *([show_table("mutual")] if screening.mutual else []),
            paragraph(
                f"The regression is a Gaussian generalised linear model with the {model.fit.link} "
                "link and independent errors ε of constant variance:"
            ),
            formula(f"{model.history.response_name}_{{t}} = {mean} + ε_{{t}}"),
            paragraph(
                f"The stresses are the one-sided {text.level(model.confidence)} prediction limits, "
                f"from Student's t with {text.count(model.fit.df, 'degree')} of freedom. They "
                "allow "
                f"both for uncertainty in the coefficients and for the {self._unit}'s own error."
            ),
        ]

    def _results(self) -> list[Block]:
        model, fit, year = self.model, self.model.fit, self.year
        slope = float(fit.slope(fit.fitted).mean())
        moves = [
            f"a rise of one standard deviation in {name} ({text.number(x.std(ddof=1))}) "
            f"{'raises' if beta > 0 else 'lowers'} the lapse rate by "
            f"{text.points(beta * slope * x.std(ddof=1))} {text.count(lag, self._unit)} later"
            for (name, lag), beta, x in zip(
                model.terms, fit.coefficients[1:], fit.predictors.T, strict=True
            )
        ]
        whole_year = ""
        if year and year.paths:
            combined = "averaged" if self.settings.annualised else "compounded"
            whole_year = (
                f"A capital shock is for a year, so the rates of {model.history.per_year} "
                f"{self._unit}s are {combined} over {year.paths:,} simulated paths."
            )
        return [
            paragraph(
                f"The model explains {percent(fit.r_squared, 0)} of the variance of the lapse "
                "rate, "
                f"and leaves an error with a standard deviation of "
                f"{text.points(np.sqrt(fit.dispersion))} ([table:coefficients], [chart:fit]).",
                text.sentence_case("; ".join(moves)) + ".",
            ),
            show_table("coefficients"),
            show_chart("fit"),
            paragraph(
                self.summary(),
                whole_year,
                "[table:stresses] and [chart:stresses] also show the interval of the mean. It is "
                f"narrower because it leaves out the {self._unit}'s own error, and is no measure "
                "of risk.",
            ),
            show_table("stresses"),
            show_chart("stresses"),
        ]

    def _sensitivities(self) -> list[Block]:
        challenges, blocks = self.challenges, []

        def spans(stresses: list[tuple[float, float]]) -> str:
            down, up = (
                f"{percent(min(s))} to {percent(max(s))}" for s in zip(*stresses, strict=True)
            )
            return f"the downward stress ranges from {down}, and the upward one from {up}"

        if challenges.rivals:
            better = sum(rival.aic_gain > 0 for rival in challenges.rivals)
            blocks += [
                paragraph(
                    f"[table:rivals] changes the specification one step at a time. AIC prefers "
                    f"{better or 'none'} of the {len(challenges.rivals)} rivals. Across them, for "
                    f"{self.model.next_period}, "
                    f"{spans([r.model.stresses for r in challenges.rivals])}."
                ),
                show_table("rivals"),
            ]
        if challenges.origins and challenges.left_out:
            stresses = [*map(self.model.stresses_of, challenges.left_out.values())]
            blocks += [
                paragraph(
                    f"[chart:challenges] repeats the forecast for each of the last "
                    f"{text.count(len(challenges.origins), self._unit)} from earlier data only, "
                    "and "
                    f"refits the model with one {self._unit} left out at a time. Over those "
                    "refits, "
                    f"{spans(stresses)}."
                ),
                show_chart("challenges"),
            ]
        return blocks

    def _limitations(self) -> list[str]:
        model, fit = self.model, self.model.fit
        years = text.exact(round(fit.observations / model.history.per_year, 1))
        beyond = [
            name
            for name, x, value in zip(model.lags, fit.predictors.T, model.point, strict=True)
            if not x.min() <= value <= x.max()
        ]
        searched = len(self.screening.names) > len(model.terms)
        return [
            f"A {self._odds} event is inferred from {years} years of data. The stresses rest on "
            "the "
            "assumed normal errors, not on events of that size having been seen.",
            f"The forecast extrapolates: the value of {text.listing(beyond)} lies outside the "
            "range "
            "on which the model was fitted."
            if beyond
            else "",
            f"{len(self.screening.names)} indicators were screened at many lags on the same data. "
            "Some will correlate by chance, so the p-values and the stresses flatter the model."
            if searched
            else "",
            f"The annual stresses treat the errors of successive {self._unit}s as independent, and "
            "indicators not yet known as first-order autoregressions."
            if self.year and self.year.paths
            else "",
            "Under the logit link the limits use a linear approximation. The errors stay normal, "
            "so "
            "the limits can still leave the range from 0% to 100%."
            if fit.link == "logit"
            else "",
            "The model describes ordinary variation in lapses. It does not cover a mass lapse.",
        ]
