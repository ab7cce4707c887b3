"""The study keys of `life_projection`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from validator.base.errors import Key
from validator.base.settings import Settings, Share, as_list, invalid
from validator.models.kind import ModelSettings, column_rules
from validator.quality.rules import Rule

if TYPE_CHECKING:
    from validator.data.table import DataTable

# By completed policy year; the last is carried on.
ByYear = Annotated[list[Share], BeforeValidator(as_list), Field(min_length=1)]
Rate = Annotated[float, Field(gt=-0.5, lt=0.5)]


class FromModel(Settings):
    model: str

    # Not "before": the JSON Schema takes such a validator for a short form.
    @model_validator(mode="wrap")
    @classmethod
    def _not_a_bare_name(cls, given: Any, handler: Callable[[Any], Self]) -> Self:
        if isinstance(given, str) and given.isidentifier():
            raise invalid(
                f"'{given}' is not a number.", f"To take it from a model, write {{model: {given}}}."
            )
        return handler(given)


class MortalityTable(Settings):
    data: str
    age: str = "age"
    rate: str = "rate"


class EiopaCurve(Settings):
    source: str
    country: str = "Euro"


class CurveTable(Settings):
    data: str
    maturity: str = "maturity"
    rate: str = "rate"


class Shocks(Settings):
    """The undertaking's own. `up` and `down` are factors on the lapse rates; `mass` is a year's
    total rate.
    """

    up: Annotated[float, Field(ge=1)] | FromModel | None = None
    down: Share | FromModel | None = None
    mass: Share | FromModel | None = None


class Pension(Settings):
    paid_up: ByYear = [0.0]
    fee: ByYear = [0.0]
    transfer_fee: ByYear = [0.0]
    # The share of the commission that the broker pays back on a transfer.
    clawback: ByYear = [0.0]


class LifeProjection(ModelSettings):
    product: Literal["term", "endowment", "pension"]
    age: str = "age"
    duration: str = "duration"
    term: str = "term"
    premium: str = "premium"
    sum_insured: str = "sum_insured"
    fund: str = "fund"
    policies: str | None = None
    surrender_value: str | None = None
    commission: str | None = None
    mortality: Share | MortalityTable
    lapse: FromModel | ByYear
    curve: Rate | CurveTable | EiopaCurve
    expense: float = Field(default=0, ge=0)
    expense_inflation: Rate = 0
    surrender_penalty: ByYear = [0.0]
    pension: Pension = Pension()
    shocks: Shocks = Shocks()
    mass_timing: Literal["immediate", "first_year"] = "immediate"

    @model_validator(mode="after")
    def _for_the_product(self) -> Self:
        owners = {
            "pension": ("pension", "fund", "commission"),
            "endowment": ("surrender_value", "surrender_penalty"),
        }
        for product, keys in owners.items():
            for key in keys:
                if key in self.model_fields_set and self.product != product:
                    raise invalid(f"'{key}' belongs to the {product} product.", "Remove it.", key)
        return self

    def tables(self) -> dict[Key, str]:
        given = {key: getattr(self, key) for key in ("mortality", "curve")}
        return super().tables() | {
            (key, "data"): v.data for key, v in given.items() if hasattr(v, "data")
        }

    def references(self) -> dict[Key, tuple[str, str]]:
        wanted: list[tuple[Key, object, str]] = [
            (("lapse",), self.lapse, "policy_lapse"),
            (("shocks", "up"), self.shocks.up, "lapse_regression"),
            (("shocks", "down"), self.shocks.down, "lapse_regression"),
            (("shocks", "mass"), self.shocks.mass, "mass_lapse"),
        ]
        return {
            (*key, "model"): (v.model, kind) for key, v, kind in wanted if isinstance(v, FromModel)
        }

    def optional(self, role: str, table: DataTable) -> str | None:
        given: str | None = getattr(self, role)
        applies = {"surrender_value": "endowment", "commission": "pension"}.get(
            role, self.product
        ) == self.product
        return given or (role if applies and table.has(role) else None)

    def columns(self, table: str) -> dict[Key, str]:
        named: dict[Key, str] = {}
        if table == self.data:
            benefit = "fund" if self.product == "pension" else "sum_insured"
            roles = (
                "age",
                "duration",
                "term",
                "premium",
                benefit,
                "policies",
                "surrender_value",
                "commission",
            )
            named = {(role,): getattr(self, role) for role in roles if getattr(self, role)}
        for key, given in (("mortality", self.mortality), ("curve", self.curve)):
            if isinstance(given, MortalityTable | CurveTable) and given.data == table:
                named |= {(key, role): column for role, column in given if role != "data"}
        return named

    def optional_columns(self, table: str) -> list[str]:
        return ["policies", "surrender_value", "commission"] if table == self.data else []

    def rules(self, table: DataTable) -> dict[str, Rule]:
        named, rules = self.columns(table.name), dict[str, Rule]()
        for role in (
            ("policies", "surrender_value", "commission") if table.name == self.data else ()
        ):
            if column := self.optional(role, table):
                named[(role,)] = column
        whole = {"age": (0, 130), "duration": (0, 130), "term": (1, 130), "maturity": (1, 1000)}
        for key, column in named.items():
            role = ".".join(map(str, key))
            if key[-1] in whole:
                low, high = whole[str(key[-1])]
                rules |= column_rules(role, column, "whole_number", min=low, max=high)
            else:
                bounds: dict[str, dict[str, float]] = {
                    "mortality.rate": {"min": 0, "max": 1},
                    "curve.rate": {"min": -0.5, "max": 0.5},
                }
                rules |= column_rules(role, column, "number", **bounds.get(role, {"min": 0}))
            if len(key) == 2 and key[-1] in whole:
                rules[f"{role}.unique"] = Rule(unique=[column])
        return rules
