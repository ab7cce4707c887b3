"""What the ORSA report says, in this run's values."""

from __future__ import annotations

from validator.base import text
from validator.base.exhibits import Block, Exhibits, Headline, bullets, formula, paragraph
from validator.base.text import money
from validator.capital.chapter import ratio
from validator.capital.orsa import Orsa
from validator.capital.orsa_tables import LIMITS


def _lowest_in_plan(orsa: Orsa) -> tuple[str, float | None]:
    year = orsa.projection.base.lowest()[0]
    return orsa.year(year), orsa.projection.base.years[year].solvency.scr_ratio


def _worst(orsa: Orsa) -> tuple[str, float | None]:
    lowest = {
        name: o.path.years[o.path.lowest()[0]].solvency.scr_ratio
        for name, o in orsa.outcomes.items()
    }
    name = min(lowest, key=lambda name: lowest[name] or 0)
    return orsa.title(name), lowest[name]


def summary(orsa: Orsa) -> str:
    year, lowest = _lowest_in_plan(orsa)
    appetite = (
        f", against an appetite of {ratio(orsa.settings.appetite)}"
        if orsa.settings.appetite
        else ""
    )
    said = (
        f"The SCR ratio is {ratio(orsa.projection.today.solvency.scr_ratio)}. Over the plan it is "
        f"lowest in {year}, at {ratio(lowest)}{appetite}."
    )
    if orsa.outcomes:
        breaches = sum(outcome.path.lowest()[1] < 0 for outcome in orsa.outcomes.values())
        title, worst = _worst(orsa)
        level = orsa.settings.appetite or 1
        short = sum(o.path.lowest(level=level)[1] < 0 for o in orsa.outcomes.values())
        below = f" and {short} would fall below the appetite" * (short > breaches)
        said += (
            f" Of {text.count(len(orsa.outcomes), 'scenario')}, {breaches or 'none'} would breach "
            f"the SCR{below}; the worst is “{title}”, at {ratio(worst)}."
        )
    return said


def headlines(orsa: Orsa, currency: str) -> list[Headline]:
    appetite = orsa.settings.appetite
    found = [
        Headline(
            label=f"Overall solvency needs, {currency}",
            value=sum(orsa.needs.values()),
            style="money",
        ),
        Headline(
            label="Lowest SCR ratio in the plan",
            value=_lowest_in_plan(orsa)[1],
            style="percent:0",
            benchmark=appetite,
            benchmark_label="appetite" * bool(appetite),
        ),
    ]
    return found + (
        [Headline(label="Lowest SCR ratio in a scenario", value=_worst(orsa)[1], style="percent:0")]
        if orsa.outcomes
        else []
    )


def sections(orsa: Orsa, show: Exhibits) -> dict[str, list[Block]]:
    return {
        "needs": show.table("needs", _needs(orsa)),
        "plan": [*show.table("plan", *_plan(orsa)), *show.chart("plan")],
        "scenarios": [
            *show.table(
                "scenarios",
                "[table:scenarios] and [chart:paths] show each scenario; [table:definitions] "
                "defines them.",
            ),
            *show.chart("paths"),
            *show.table("definitions"),
            *show.table(
                "actions",
                "The actions of [table:actions] are taken once, after the ratio falls below "
                "their trigger.",
            ),
        ]
        or [paragraph("The study defines no scenario.")],
        "reevaluation": [
            *show.table("effects", *_reevaluation(orsa)),
            *show.chart("bridge"),
            *show.chart("region"),
        ],
        "reverse": [
            *show.table("reverse", *_reverse(orsa)),
            *show.table("combination"),
            *show.chart("tornado"),
        ],
        "liquidity": [paragraph(_liquidity(orsa))],
        "climate": [paragraph(_climate(orsa))],
        "assumptions": _assumptions(orsa),
    }


def _needs(orsa: Orsa) -> str:
    needs, eligible = (
        sum(orsa.needs.values()),
        orsa.projection.today.solvency.total("eligible_for_scr"),
    )
    more = "No deviation or further risk was quantified, so they equal the SCR."
    if len(orsa.needs) > 1:
        more = "Risks outside the SCR are added without diversification."
    if needs < orsa.needs["SCR"]:
        more += (
            " The needs are below the SCR because the own lapse shocks are milder than the "
            "standard ones. The SCR must be covered all the same."
        )
    return (
        f"The overall solvency needs are {money(needs)} ([table:needs]), against eligible own "
        f"funds of {money(eligible)}. {more}"
    )


def _plan(orsa: Orsa) -> list[str]:
    plan, years = orsa.settings.plan, orsa.projection.base.years
    switch = next(
        (
            i
            for i, c in enumerate(years)
            if c.position.parameter_set != years[0].position.parameter_set
        ),
        None,
    )

    def span(values: list[float], style: str) -> str:
        return " to ".join(
            dict.fromkeys(text.formatted(f(values[: plan.years]), style) for f in (min, max))
        )

    drivers = (
        f"Each year the business grows by {span(plan.growth, 'percent:1')}, earns "
        f"{span(plan.profit, 'money')} after tax and pays {span(plan.dividends, 'money')} in "
        "dividends."
    )
    return [
        drivers
        if plan.model_fields_set - {"years"}
        else "The study gives no drivers, so the position is held as it is.",
        f"Capital moves in {text.listing(map(orsa.year, sorted(plan.capital_moves)))}."
        if plan.capital_moves
        else "",
        f"From the end of {orsa.year(switch)}, the parameters of 30 January 2027 apply."
        if switch
        else "",
        f"The ratio goes from {ratio(years[0].solvency.scr_ratio)} to "
        f"{ratio(years[-1].solvency.scr_ratio)} ([table:plan], [chart:plan]).",
    ]


def _reevaluation(orsa: Orsa) -> list[str]:
    rising = [
        f"“{orsa.title(n)}”"
        for n, o in orsa.outcomes.items()
        if sum(o.effects.values()) > 1e-9 * o.before.gross
    ]
    return [
        "Holding the SCR at its level before a shock can flatter the ratio (Borel-Mathurin, "
        "Loisel and Segers 2017). "
        "The exposure usually shrinks, but a record makes the tail look heavier, and the loss "
        "uses up the benefits and "
        "tax that absorbed part of the SCR.",
        f"Here the SCR rises under {text.listing(rising)}."
        if rising
        else "Here the SCR rises under no scenario.",
        "[table:effects] and [chart:bridge] split the change, and [chart:region] shows where it "
        "turns into a rise.",
    ]


def _reverse(orsa: Orsa) -> list[str]:
    loss = orsa.breaking_sizes["loss"]["scr"]
    said = [
        f"A loss of {money(loss)} would bring the SCR ratio to 100%." if loss else "",
        "[table:reverse] gives the single shocks that reach each limit.",
    ]
    if found := orsa.combinations.get("scr"):
        specs = orsa.reverse.shocks
        leading = sorted(specs, key=lambda name: -found.sizes[name] / specs[name]["one_in_200"])[:2]
        said.append(
            f"The most probable way to a breach of the {LIMITS['scr']} ([table:combination]) is "
            f"led by {text.listing(specs[n]['label'].lower() for n in leading)}."
        )
    return said


def _liquidity(orsa: Orsa) -> str:
    found, sheet = orsa.liquidity, orsa.settings.balance_sheet
    if found is None or sheet is None:
        return "Not assessed: it needs a balance sheet and the surrender values."
    return (
        f"If {text.level(orsa.settings.liquidity_lapse)} of the policies were surrendered at "
        f"once, {money(found['outflow'])} would be due. "
        f"Cash, and bonds less a haircut of {text.level(sheet.bond_haircut)}, come to "
        f"{money(found['liquid_assets'])}, "
        f"which {'covers' if found['outflow'] <= found['liquid_assets'] else 'does not cover'} it."
    )


def _climate(orsa: Orsa) -> str:
    kinds = {"below_2": "below 2 °C", "above_2": "well above 2 °C"}
    said = [
        f"Under “{orsa.title(name)}” ({kinds[scenario.climate]}) the ratio is "
        f"{ratio(orsa.outcomes[name].after.solvency.scr_ratio)} in "
        f"{orsa.year(orsa.outcomes[name].year)}."
        for name, scenario in orsa.settings.scenarios.items()
        if scenario.climate
    ]
    return " ".join(said) or "The study defines no climate scenario."


def _assumptions(orsa: Orsa) -> list[Block]:
    sheet = orsa.settings.balance_sheet
    durations = ""
    if sheet and sheet.bond_duration is not None:
        durations = (
            f"Bonds have a duration of {text.exact(sheet.bond_duration)}, and "
            f"{text.level(sheet.corporate_share)} of them bear spread risk."
        )
        durations += (
            ""
            if sheet.liability_duration is None
            else f" The best estimate has a duration of {text.exact(sheet.liability_duration)}."
        )
    return [
        paragraph(
            "After each shock the SCR is computed again, from the gross charge G, the factors a "
            "for exposure and t for the tail, and the loss absorption b′ that is left:"
        ),
        formula("SCR′ = max(a · t · G − b′, 0) + add-on"),
        bullets(
            "Market charges move with the assets that bear them, and underwriting charges with "
            "the volume of business.",
            durations,
            "Life shocks cost in proportion to the standard charge for the same risk. After a "
            "mass lapse the life charges shrink with the portfolio; the payment of the surrender "
            "values is treated under liquidity.",
            "Discretionary benefits and then tax absorb the same share of a loss as they do of "
            "the SCR, until they are used up. Gains do not rebuild them.",
            "The risk margin follows the underwriting risk, and the MCR and the tier limits "
            "follow the new SCR.",
            "Profit and dividends stay as planned under a scenario, unless an action changes them.",
        ),
    ]
