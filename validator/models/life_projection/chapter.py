"""What the report says about a life projection, in this run's values."""

from __future__ import annotations

from validator.base import text
from validator.base.exhibits import Chapter, bullets, formula, paragraph, show_chart, show_table
from validator.base.text import money, percent
from validator.models.life_projection.basis import Basis, Policies
from validator.models.life_projection.settings import FromModel, LifeProjection, MortalityTable
from validator.models.life_projection.valuation import LAPSES, Valuation

_PRODUCTS = {
    "term": "The sum insured is paid on death, and a lapse pays nothing.",
    "endowment": "The sum insured is paid on death or at maturity. The surrender value rises in "
    "a straight line to it, less any penalty.",
    "pension": "A policy is paying, paid-up, dead, transferred or in payment, with constant "
    "intensities within a year "
    "(Vedin 2019). Its fund earns the risk-free rate less the fee, and is paid out on death, "
    "transfer or retirement. "
    "A transfer brings the transfer fee and any clawback of commission.",
}
_NAMES = {"lapse_up": "rising lapses", "lapse_down": "falling lapses", "lapse_mass": "mass lapse"}


def summary(found: Valuation, own: bool, currency: str) -> str:
    def lapse(side: bool) -> str:
        charges = found.charges(side)
        return f"{money(charges['lapse'])}, set by {_NAMES[max(LAPSES, key=charges.__getitem__)]}"

    profit = ", which is an expected profit" if found.best_estimate < 0 else ""
    said = (
        f"The best estimate is {currency} {money(found.best_estimate)}{profit}. Under the "
        f"standard formula the lapse charge is {lapse(False)}."
    )
    return said + (f" Under the undertaking's own shocks it is {lapse(True)}." if own else "")


def chapter(
    settings: LifeProjection, basis: Basis, policies: Policies, found: Valuation, currency: str
) -> Chapter:
    mortality, shocks = settings.mortality, basis.shocks
    table = (
        f"the column “{mortality.rate}” of the table “{mortality.data}”"
        if isinstance(mortality, MortalityTable)
        else f"{percent(mortality)} a year"
    )
    source = (
        f", from the model {settings.lapse.model}" if isinstance(settings.lapse, FromModel) else ""
    )
    rates = " to ".join(
        dict.fromkeys(percent(rate) for rate in (basis.lapse.min(), basis.lapse.max()))
    )
    own = [
        f"mass lapse as a total rate of {percent(size)} in the year"
        if name == "lapse_mass"
        else f"{_NAMES[name]} as a lasting factor of {text.fixed(size, 3)} on the rates"
        for name, size in shocks.items()
    ]
    timing = (
        "leaves at once"
        if settings.mass_timing == "immediate"
        else "replaces the first year's rate"
    )
    return Chapter(
        purpose=[
            paragraph(
                "This model turns assumptions and shocks into money: the best estimate of a life "
                "portfolio, and its charges under Articles 136 to 143 of the Delegated Regulation."
            )
        ],
        data=[
            paragraph(
                f"{text.count(len(policies.age), 'model point')} stand for "
                f"{text.fixed(policies.count.sum())} {settings.product} policies, "
                f"with up to {text.count(int(policies.term.max()), 'year')} to run and annual "
                f"premiums of {currency} {money(float(policies.premium @ policies.count))}."
            ),
            bullets(
                f"Mortality: {table}.",
                f"Lapses: {rates} a year, by policy year{source}.",
                f"Discounting: {basis.curve}.",
                f"Expenses: {text.exact(settings.expense)} a policy, rising by "
                f"{percent(settings.expense_inflation, 1)} a year.",
            ),
        ],
        method=[
            paragraph(
                "Cash flows are projected in annual steps. Premium and expense fall at the start "
                "of a year, and benefits at its end.",
                _PRODUCTS[settings.product],
                "Policies do not offset each other:",
            ),
            formula("charge = Σ_{policies} max(shocked best estimate − best estimate, 0)"),
            paragraph(
                "Rising lapses apply in the years when the provision is below the surrender "
                "value, and falling lapses when it is above.",
                f"A mass lapse {timing}.",
                f"The own shocks take {text.listing(own)}." if own else "",
            ),
        ],
        results=[
            paragraph(
                summary(found, bool(shocks), currency),
                "[table:charges] has all charges, and [chart:provisions] their course over time.",
            ),
            show_table("charges"),
            show_chart("provisions"),
        ],
        limitations=[
            bullets(
                "The projection is deterministic. It values no option, guarantee or "
                "discretionary benefit, and no reinsurance.",
                "A regression's limit is for one year. Taking it over the forecast as a lasting "
                "factor is prudent, as the standard formula is."
                if any(isinstance(s, FromModel) for s in (settings.shocks.up, settings.shocks.down))
                else "",
                "An own mass shock is a year's total rate, so only its excess over the ordinary "
                "lapses leaves at once."
                if "lapse_mass" in shocks and settings.mass_timing == "immediate"
                else "",
            )
        ],
    )
