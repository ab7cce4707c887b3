"""Tests of the lapse series itself, whatever is fitted to it."""

from __future__ import annotations

import datetime

from validator.base import text
from validator.base.evidence import Diagnosis, TestResult
from validator.models.kind import attempt, verdict
from validator.models.lapse_regression.model import History
from validator.models.lapse_regression.settings import Tests
from validator.stats import unit_root
from validator.stats.power import PowerStudy


def stationarity_tests(history: History, asked: Tests, power: PowerStudy) -> dict[str, TestResult]:
    y, n = history.response, len(history)

    def said(name: str, test: TestResult) -> str:
        statistic, limit = (
            text.formatted(v, "number:3") for v in (test.statistic, test.critical_value)
        )
        return f"The {name} statistic is {statistic}, against a critical value of {limit}."

    def kpss() -> TestResult:
        test = unit_root.kpss(y, asked.kpss.lags, power.significance)
        chance = power.kpss(n, test.settings["lags"], test.critical_value or 0)
        return chance.of(test).with_(reason=said("KPSS", test), decided_by="stationarity")

    def adf() -> TestResult:
        test = unit_root.adf(y, asked.adf.lags, asked.adf.trend, power.significance)
        chance = power.adf(n, test.settings["lags"], asked.adf.trend, test.critical_value or 0)
        return chance.of(test).with_(reason=said("ADF", test), decided_by="stationarity")

    tests = {"kpss": attempt(kpss), "adf": attempt(adf)}
    return tests | {"stationarity": _joint(tests["kpss"], tests["adf"], power.significance)}


def _joint(kpss: TestResult, adf: TestResult, significance: float) -> TestResult:
    if kpss.outcome:
        return TestResult(outcome=kpss.outcome, reason=kpss.reason)
    facts = {"observations": kpss.observations}
    if kpss.rejects(significance):
        also = (
            "although ADF rejects a unit root"
            if adf.rejects(significance)
            else "and ADF does not rule out a unit root"
        )
        return verdict(
            False,
            f"KPSS rejects a constant level, {also}. {kpss.reason}",
            p_value=kpss.p_value,
            p_value_bound=kpss.p_value_bound,
            **facts,
        )
    if adf.rejects(significance):
        return verdict(
            True, "KPSS does not reject a constant level, and ADF rejects a unit root.", **facts
        )
    other = "ADF cannot be run" if adf.outcome else "ADF does not reject a unit root either"
    return TestResult(outcome="inconclusive").with_(
        reason=f"KPSS does not reject a constant level, but {other}.",
        power=adf.power,
        power_against=adf.power_against,
        **facts,
    )


def timeliness(history: History, valuation_date: datetime.date) -> TestResult:
    last = history.label(len(history) - 1)
    if history.first < 1800 * history.per_year:
        return TestResult(outcome="not_applicable", reason="The periods are not calendar periods.")
    length = 12 // history.per_year
    months = (
        valuation_date.year * 12 + valuation_date.month - (history.first + len(history)) * length
    )
    if months <= -length:
        return verdict(
            False,
            f"The series runs to {last}, which starts after the valuation date, {valuation_date}.",
            diagnosis=Diagnosis(
                title="The series runs past the valuation date",
                why="A model fitted on later data uses what could not have been known at the time.",
                remedy="Leave out the later periods with 'select', or correct the valuation date.",
            ),
        )
    age = text.count(months // 12, "year") if months >= 24 else text.count(months, "month")
    when = f", {age} before the valuation date" if months > 0 else ", at the valuation date"
    return verdict(months <= 12, f"The series ends in {last}{when}.")


def plausible_level(history: History, annualised: bool) -> TestResult:
    mean = float(history.response.mean())
    annual = mean if annualised else 1 - (1 - mean) ** history.per_year
    return TestResult(
        statistic=annual,
        statistic_style="percent:1",
        reason=f"On average, {text.percent(annual, 1)} of the policies lapse in a year.",
    )
