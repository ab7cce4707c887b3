"""A kind that tests an expense assumption, and a further test for `model_output`."""

from pathlib import Path
from typing import Any

from scipy import stats

from validator.models import kind

HERE = Path(__file__).parent


class ExpenseRatio(kind.ModelSettings):
    ratio: str = "ratio"
    assumed: float

    def columns(self, table: str) -> dict[tuple[str | int, ...], str]:
        return {("ratio",): self.ratio}

    def rules(self, table: Any) -> dict[str, kind.Rule]:
        return kind.column_rules("ratio", self.ratio, "number", min=0, max=1)


def assess(settings: ExpenseRatio, context: kind.Context) -> kind.Assessment:
    ratios = context.tables[settings.data].numbers(settings.ratio)
    if len(ratios) < 3:
        raise kind.NotApplicable("It needs three ratios.")
    found = stats.ttest_1samp(ratios, settings.assumed, alternative="greater")
    said = f"Expenses average {ratios.mean():.1%}, and {settings.assumed:.1%} is assumed."
    test = kind.TestResult(statistic=found.statistic, p_value=found.pvalue, reason=said)
    return kind.Assessment(
        figures={"mean": ratios.mean()},
        tests={"level": test},
        summary=said,
        chapter=kind.Chapter(results=[kind.paragraph(said)]),
        headlines=[kind.Headline(label="Expense ratio", value=ratios.mean(), style="percent:1")],
    )


def concentration(settings: Any, context: kind.Context, found: kind.Assessment) -> kind.TestResult:
    if "ranking" not in found.figures:
        raise kind.NotApplicable("The model has no simulated losses.")
    largest = found.figures["ranking"][0]
    share = found.figures["allocation"][largest] / found.figures["scr"]
    reason = f"{share:.0%} of the SCR is allocated to {largest}."
    return kind.TestResult(statistic=share, statistic_style="percent:0", reason=reason)


KIND = kind.Kind(
    name="expense_ratio",
    title="Expenses",
    settings=ExpenseRatio,
    assess="validator_example:assess",
    catalogue=HERE / "expense_ratio.yaml",
)
CONCENTRATION = kind.CustomTest("model_output", concentration, HERE / "concentration.yaml")
