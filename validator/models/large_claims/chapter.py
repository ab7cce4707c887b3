"""What the report says about a large-claims model, in this run's values."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from validator.base import text
from validator.base.exhibits import Block, Chapter, Exhibits, bullets, formula, paragraph
from validator.base.text import fixed, money, percent
from validator.models.large_claims.analysis import Analysis


def summary(analysis: Analysis, currency: str) -> str:
    found, level = analysis.measures, text.level(analysis.settings.confidence)
    said = (
        f"The tail index is {fixed(analysis.fit.index.estimate, 3)}, and the {level} value at "
        "risk of "
        f"a claim is {currency} {money(found['value_at_risk',])}."
    )
    if frequency := analysis.settings.frequency:
        net = (
            f" gross, and {money(found['annual_loss', 'net'])} net of the layers"
            if analysis.settings.layers
            else ""
        )
        said += (
            f" At {text.exact(frequency)} claims a year, the {level} annual loss is "
            f"{money(found['annual_loss', 'gross'])}{net}."
        )
    if analysis.fit.index.estimate >= 1:
        said += (
            " At an index of 1 or more, the mean claim, the tail value at risk and any unlimited "
            "layer are infinite."
        )
    return said


def chapter(
    analysis: Analysis, tables: Collection[str], charts: Collection[str], currency: str
) -> Chapter:
    show, claims, record = Exhibits(tables, charts), analysis.claims, analysis.record
    threshold = analysis.settings.reporting_threshold
    return Chapter(
        purpose=[
            paragraph(
                "The largest claims take longest to settle, so the data on them is the least "
                "complete. "
                "This model estimates the distribution of the final cost while many claims are "
                "open, "
                "following Beirlant and Reynkens (2016), for capital and for pricing reinsurance."
            )
        ],
        data=[
            paragraph(
                f"There are {len(claims.amounts):,} claims, of which "
                f"{percent(claims.open.mean(), 0)} are open. "
                f"The largest amount so far is {currency} {money(claims.amounts.max())}.",
                f"Only claims above {money(threshold)} are reported, and all results are per such "
                "claim."
                if threshold
                else "",
                *claims.notes,
            ),
            *show.chart(
                "development",
                "[chart:development] shows how paid and incurred amounts move until a claim "
                "closes.",
            ),
            *show.chart(
                "shape",
                "A Pareto tail shows in [chart:shape] as a Q-Q plot that ends in a straight "
                "line, and a mean excess that rises.",
            ),
        ],
        method=[*_method(analysis), *show.table("endpoints")],
        results=[
            *show.table(
                "measures",
                summary(analysis, currency),
                "[table:measures] gives the other measures.",
            ),
            *show.table(
                "estimators",
                "[table:estimators] and [chart:hill] compare the estimators. Hill's takes open "
                "claims as "
                "final. The others assume that being open says nothing more about a claim, and "
                "overstate "
                "the index where much of an open claim has already been paid.",
            ),
            *show.chart("hill"),
        ],
        tests=show.chart(
            "fit",
            "[chart:fit] sets the fit against Turnbull's estimate, which assumes no distribution.",
        ),
        sensitivities=[
            *show.table("bounds", "[table:bounds] shows how much rests on the upper bounds."),
            *show.chart(
                "conditional",
                "[chart:conditional] weights the closed claims by how near their time to settle "
                "is to a given one.",
            ),
            *show.chart(
                "record",
                "An estimate made just before a record is too low (Borel-Mathurin, Loisel and "
                "Segers 2017). "
                "Here the empirical tail probability would fall short by "
                f"{percent(-record['probability_bias'], 0)}, "
                f"and the quantile by a factor of {fixed(record['exact_factor'], 2)}. The paper's "
                "approximation "
                f"gives {fixed(record['paper_factor'], 2)} ([chart:record]).",
            ),
            *show.table(
                "record",
                "[table:record] adds an actual record and refits, which multiplies the capital "
                f"measure by {fixed(record.get('tail_factor', 1), 2)}.",
            ),
        ],
        limitations=[
            bullets(
                "Claims that have occurred but are not yet reported, or have not yet grown "
                "large, are missing.",
                "The intervals hold the start of the tail, the shapes and the bounds as given, "
                "so they understate the uncertainty.",
                "The annual loss takes the number of claims as Poisson at the stated frequency, "
                "and the layers as free to reinstate."
                if analysis.settings.frequency
                else "",
                ""
                if analysis.settings.indexation is not None
                else "The amounts are taken as they stand; the model applied no indexation.",
                *analysis.fallbacks,
            )
        ],
    )


def _method(analysis: Analysis) -> list[Block]:
    fit, settings, claims = analysis.fit, analysis.settings, analysis.claims
    bound = {
        "none": "An open claim is known only to cost more than has been paid.",
        "incurred": "An open claim costs more than has been paid, and at most its upper bound.",
        "adjusted": "An open claim costs more than has been paid. Its incurred is no true bound, "
        "so it is "
        "multiplied by the estimated endpoint M of final cost over incurred in its development "
        "year ([table:endpoints]).",
    }[claims.bounds]
    k = f"The study fixes k = {analysis.k}."
    if settings.k == "auto":
        k = (
            f"k = {analysis.k} is the last, up to a quarter of the claims, before the censored "
            "Hill estimate leaves the 90% interval of one at a smaller k."
        )
    start = (
        "as the study gives it"
        if isinstance(settings.splice_at, float) and not analysis.fallbacks
        else "which leaves k claims above it"
    )
    body = "Below t the distribution is Turnbull's nonparametric one."
    if splice := fit.splice:
        body = (
            "Below t the claims follow a mixture of Erlang distributions, chosen by BIC "
            f"({fixed(splice.bic, 1)}): "
            f"shapes {text.listing(splice.shapes)} with weights "
            f"{text.listing(fixed(w, 3) for w in np.asarray(splice.mixture))}, "
            f"and a scale of {money(splice.scale)}. Body and tail are fitted together by the EM "
            "algorithm."
        )
    return [
        paragraph(
            bound if claims.open.any() else "",
            k,
            f"The tail starts at t = {money(fit.severity.threshold)}, {start}, and is Pareto:",
        ),
        formula(
            f"P(X > x) = {fixed(fit.severity.probability, 4)} · (x / "
            f"t)^{{−1 / {fixed(fit.index.estimate, 3)}}}"
        ),
        paragraph(*analysis.fallbacks, body),
    ]
