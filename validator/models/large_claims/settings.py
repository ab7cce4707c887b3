"""The study keys of `large_claims`."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from validator.base.errors import Key, StudyError
from validator.base.settings import Settings, invalid, shorthand
from validator.base.text import listing
from validator.data.syntax import quoted
from validator.models.kind import ModelSettings, column_rules
from validator.quality.rules import Rule, Sequence

if TYPE_CHECKING:
    from validator.data.table import DataTable

_OPTIONAL_ROLES = ("open", "upper", "development_years")


class Development(Settings):
    """One row for each claim and development year. `paid` is cumulative."""

    claim: str = "claim"
    accident_year: str = "accident_year"
    development_year: str = "development_year"
    paid: str = "paid"
    incurred: str = "incurred"
    closed: str = "closed"


class Layer(Settings):
    retention: float = Field(ge=0)
    limit: PositiveFloat | None = None

    @property
    def terms(self) -> tuple[float, float]:
        return self.retention, self.limit or math.inf


class Conditional(Settings):
    at: list[PositiveFloat] = []
    bandwidth: PositiveFloat = 15


class Record(Settings):
    loss: PositiveFloat


class LargeClaims(ModelSettings):
    amount: str = "amount"
    open: str | None = None
    upper: str | None = None
    development_years: str | None = None
    ultimate: str | None = None
    development: Development | None = None
    # A yearly rate, or a price index by calendar year.
    indexation: Annotated[float, Field(gt=-0.5, lt=1)] | dict[int, PositiveFloat] | None = None
    bounds: Literal["none", "incurred", "adjusted"] | None = None
    reporting_threshold: float = Field(default=0, ge=0)
    k: Annotated[int, Field(ge=2)] | Literal["auto"] = "auto"
    splice_at: PositiveFloat | Literal["auto", "none"] = "auto"
    components: int = Field(default=5, ge=1, le=10)
    layers: dict[str, Layer] = {}
    frequency: float | None = Field(default=None, gt=0, le=1e5)
    return_periods: list[Annotated[float, Field(gt=1)]] = [10, 50, 200]
    conditional: Conditional = Conditional()
    record: Annotated[Record, shorthand("loss")] | None = None
    bootstrap: int = Field(default=500, ge=0, le=100_000)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("amount", *_OPTIONAL_ROLES) if self.development else ():
            if key in self.model_fields_set:
                raise invalid(
                    f"Development data gives its own '{key}'.", "Remove one of the two.", key
                )
        if not self.development and (self.indexation is not None or self.bounds == "adjusted"):
            key = "bounds" if self.indexation is None else "indexation"
            raise invalid(
                "This needs the claims year by year.", "Add 'development', or remove it.", key
            )
        if isinstance(self.splice_at, float) and self.splice_at <= self.reporting_threshold:
            raise invalid(
                "The splice point is not above the reporting threshold.", "Raise it.", "splice_at"
            )
        ordered = sorted(layer.terms for layer in self.layers.values())
        if self.frequency and any(sum(a) > b[0] for a, b in itertools.pairwise(ordered)):
            raise invalid("The layers overlap, so no net loss follows.", "Stack them.", "layers")
        return self

    def role(self, name: str, table: DataTable) -> str | None:
        """An optional role that is left out takes the column of its own name, if there is one."""
        given: str | None = getattr(self, name)
        return given if name in self.model_fields_set or not table.has(name) else name

    def columns(self, table: str) -> dict[Key, str]:
        named: dict[Key, str] = {("ultimate",): self.ultimate} if self.ultimate else {}
        if self.development:
            return named | {("development", role): column for role, column in self.development}
        return named | {
            (r,): getattr(self, r) for r in ("amount", *_OPTIONAL_ROLES) if getattr(self, r)
        }

    def optional_columns(self, table: str) -> list[str]:
        return list(_OPTIONAL_ROLES)

    def rules(self, table: DataTable) -> dict[str, Rule]:
        rules = column_rules("ultimate", self.ultimate, "number", min=0) if self.ultimate else {}
        if self.development:
            _need_flags(table, self.development.closed, ("development", "closed"))
            return rules | _development_rules(self.development)
        amount, is_open, upper = (
            quoted(self.amount),
            self.role("open", table),
            self.role("upper", table),
        )
        rules |= column_rules("amount", self.amount, "number", min=self.reporting_threshold)
        if self.reporting_threshold:
            rules["amount.range"] = rules["amount.range"].model_copy(
                update={
                    "remedy": "Leave out the claims under the reporting threshold with 'select', "
                    "or lower it."
                }
            )
        rules["amount.positive"] = Rule(
            require=f"{amount} > 0" + (f" or {quoted(is_open)}" if is_open else ""),
            description=f"{self.amount} is above 0 for a closed claim",
            remedy="Leave out nil claims with 'select'.",
        )
        if is_open:
            _need_flags(table, is_open, ("open",))
            rules |= column_rules("open", is_open, "yes_no")
        if upper:
            rules["upper.type"] = Rule(column=upper, type="number")
            within = f"{amount} <= {quoted(upper)} and {quoted(upper)} > 0"
            rules["upper.above_amount"] = Rule(
                require=f"not {quoted(is_open)} or {within}" if is_open else within,
                description=f"{self.amount} does not exceed its upper bound, {upper}",
                remedy="Correct the bound, or leave it blank for a claim that has none.",
            )
        if years := self.role("development_years", table):
            rules |= column_rules("development_years", years, "number", min=0)
        return rules


def _need_flags(table: DataTable, column: str, key: Key) -> None:
    labels = table.levels(column)[1] if table.flags(column).isna().all() else []
    if labels:
        role = str(key[-1])
        meant = next((label for label in labels if label.lower().startswith(role[0])), labels[0])
        raise StudyError(
            f"The column '{column}' holds {listing(map(repr, labels), 4)}, and not yes or no.",
            f"Make such a column for the table, as in derive: {{is_{role}: "
            f"\"{quoted(column)} == '{meant}'\"}}, and name it here.",
            key=key,
        )


def _development_rules(roles: Development) -> dict[str, Rule]:
    rules = column_rules("claim", roles.claim, "text") | column_rules(
        "closed", roles.closed, "yes_no"
    )
    for role in ("accident_year", "development_year"):
        rules |= column_rules(role, getattr(roles, role), "whole_number", min=0)
    for role in ("paid", "incurred"):
        rules |= column_rules(role, getattr(roles, role), "number", min=0)
    year, paid, incurred = map(quoted, (roles.accident_year, roles.paid, roles.incurred))
    return rules | {
        "development_year.no_repeats": Rule(
            no_repeats=Sequence(period=roles.development_year, per=[roles.claim])
        ),
        "accident_year.constant": Rule(
            require=f"{year} == mean({year}, {quoted(roles.claim)})",
            description=f"A claim has one {roles.accident_year}",
        ),
        "incurred.above_paid": Rule(
            require=f"{quoted(roles.closed)} or {paid} <= {incurred}",
            description=f"{roles.paid} does not exceed {roles.incurred} while a claim is open",
            remedy="Incurred is the amount paid plus the reserve. Check that it is not the "
            "reserve alone.",
        ),
    }
