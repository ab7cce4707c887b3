"""What the report says about a model's output, in this run's values."""

from __future__ import annotations

from validator.base import text
from validator.base.exhibits import Block, Chapter, Exhibits, bullets, formula, paragraph
from validator.base.text import money, percent
from validator.models.model_output.history import Explained, History
from validator.models.model_output.scenarios import Scenarios


def summary(
    found: Scenarios | None, history: History | None, explained: Explained | None, currency: str
) -> str:
    said = [
        _capital(found, currency) if found else "",
        history.said(history.total) if history else "",
        explained.test().reason if explained else "",
    ]
    return " ".join(filter(None, said))


def _capital(found: Scenarios, currency: str) -> str:
    capital, first = found.capital, found.ranking[0]
    return (
        f"The SCR is {currency} {money(capital.scr)}: a "
        f"{text.return_period(found.settings.confidence)} loss of {money(capital.value_at_risk)} "
        f"less a mean loss of {money(capital.mean)}. The largest contribution, "
        f"{percent(found.allocation[first] / capital.scr, 0)}, is that of {first}."
    )


def chapter(
    found: Scenarios | None,
    history: History | None,
    explained: Explained | None,
    shown: Exhibits,
    currency: str,
) -> Chapter:
    def span(periods: list[str]) -> str:
        return f"{text.count(len(periods), 'period')}, from {periods[0]} to {periods[-1]}"

    data, method, results = [], list[Block](), list[Block]()
    if found:
        risks = text.count(len(found.losses), "risk")
        data.append(
            f"{text.count(len(found.total), 'simulated scenario')} give the loss of {risks}."
        )
        method, results = _method(found), _results(found, shown, currency)
    if history:
        data.append(f"Forecasts and outcomes cover {span(history.periods)}.")
        method.append(
            paragraph(
                "An exception is a loss above its forecast. Kupiec's test judges their number, and "
                "Christoffersen's whether they cluster, both with exact p-values. The "
                "Kolmogorov-Smirnov test judges whether outcomes fall evenly within their "
                "forecasts."
            )
        )
        results += shown.chart(
            "backtest", history.said(history.total)[:-1] + " ([chart:backtest])."
        )
    if explained:
        data.append(f"Profit and loss is attributed for {span(explained.periods)}.")
        results += shown.table(
            "attribution",
            "[table:attribution] traces the results to the risks.",
            explained.test().reason,
        )
    return Chapter(
        purpose=[
            paragraph(
                "The capital model runs in other software. This chapter reads its figures from its "
                "output, and tests that output against itself and against experience."
            )
        ],
        data=[paragraph(*data)],
        method=method,
        results=results,
        sensitivities=shown.table("reruns", "[table:reruns] shows how far the seed moves the SCR."),
        limitations=[
            bullets(
                "Output cannot show a risk that the model leaves out, or a calibration that is "
                "wrong "
                "in every scenario alike; only experience can.",
                "" if history else "The study has no past forecasts, so nothing was back-tested.",
                "" if explained else "The study has no attribution of profit and loss.",
                f"A back-test at {text.level(history.level)} says little about the far tail."
                if history and found and history.level < found.settings.confidence
                else "",
            )
        ],
    )


def _method(found: Scenarios) -> list[Block]:
    settings = found.settings
    total = f"the column {settings.total}" if settings.total else "the sum of the risks"
    return [
        paragraph(
            f"Losses are positive, and the total is {total}. With n of them in rising order,"
        ),
        formula(f"SCR = L_{{(k)}} − mean(L), where k is {settings.confidence:g} n rounded up."),
        paragraph(
            "A standalone charge is the same for one risk. The SCR is allocated by each risk's "
            "mean "
            f"unexpected loss in the {text.count(len(found.window), 'scenario')} nearest the "
            "quantile, which is Euler's principle."
        ),
    ]


def _results(found: Scenarios, shown: Exhibits, currency: str) -> list[Block]:
    capital, whole = found.capital, found.undiversified
    spread = ""
    if len(found.losses) > 1 and whole > 0:
        side = "below" if capital.scr <= whole else "above"
        spread = (
            f"The SCR is {percent(abs(1 - capital.scr / whole), 0)} {side} the sum of the "
            "standalone charges ([table:risks])."
        )
    return [
        *shown.table("risks", _capital(found, currency), spread),
        *shown.chart(
            "distribution",
            "Another seed would move the SCR by up to about "
            f"{money(1.96 * capital.standard_error)} "
            "either way ([chart:distribution]). The mean loss beyond the quantile is "
            f"{money(capital.tail_value_at_risk)}.",
        ),
        *shown.table(
            "scenarios",
            "[table:scenarios] shows the different ways in which that loss comes about.",
        ),
        *shown.table("dependence", "[table:dependence] shows which risks are extreme together."),
    ]
