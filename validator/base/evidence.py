"""The one type that holds every test, from its statistic to its outcome."""

from __future__ import annotations

from typing import Any, ClassVar, Literal, Self

from validator.base.record import Number, Record, Tree

Outcome = Literal["pass", "fail", "inconclusive", "not_applicable", "error"]
Severity = Literal["high", "medium", "low"]
SEVERITIES: tuple[Severity, ...] = ("high", "medium", "low")
OUTCOMES: tuple[Outcome, ...] = ("pass", "fail", "inconclusive", "not_applicable", "error")

# How a test is read. `assumption`: rejecting the null hypothesis fails it. `support`: rejecting
# passes it. `limit`: the statistic may not exceed the policy's limit. `verdict`: the test decides.
Criterion = Literal["assumption", "support", "limit", "verdict"]


class Effect(Record):
    """What a failure does to the result. `relative` is compared with the policy's materiality."""

    description: str
    relative: Number = None
    # Where `relative` measures something else, the relative change in the model's own result.
    on_output: Number = None
    # Why the fault cannot understate capital, if that is so. Its finding is then low.
    harmless: str = ""


class Diagnosis(Record):
    """The cause of a failure, where it is known better than the policy's general wording."""

    title: str
    why: str
    remedy: str


class TestResult(Record):
    """Estimators fill in the numbers; the policy adds purpose, articles and the outcome."""

    __test__: ClassVar[bool] = False

    title: str = ""
    purpose: str = ""
    null_hypothesis: str = ""
    alternative: str = ""
    settings: Tree = {}
    statistic: Number = None
    statistic_style: str = "number:3"
    df: Number = None
    # The second degrees of freedom of an F statistic.
    df_denominator: Number = None
    p_value: Number = None
    # 'upper' when the true p-value is at most `p_value`, 'lower' when it is at least that.
    p_value_bound: Literal["upper", "lower"] | None = None
    critical_value: Number = None
    # Where `p_value` is only approximate, the exact or adjusted test that decides the outcome.
    deciding_test: str = ""
    deciding_statistic: Number = None
    deciding_p_value: Number = None
    observations: int | None = None
    power: Number = None
    power_against: str = ""
    criterion: Criterion | None = None
    limit: Number = None
    # The test that speaks for this one, which then raises no finding of its own.
    decided_by: str | None = None
    articles: list[str] = []
    outcome: Outcome | None = None
    # What was seen, or why the test could not be run.
    reason: str = ""
    effect: Effect | None = None
    diagnosis: Diagnosis | None = None

    def with_(self, **changes: Any) -> Self:
        """A validated copy with some fields replaced."""
        return type(self)(**(dict(self) | changes))

    @property
    def degrees(self) -> float:
        return self.df or 0.0

    @property
    def decisive_p_value(self) -> float | None:
        return self.deciding_p_value if self.deciding_test else self.p_value

    def rejects(self, significance: float) -> bool:
        p = self.decisive_p_value
        if p is None or self.p_value_bound == "lower":
            return False
        return p <= significance
