"""A lapse rate explained by lagged economic indicators (Pavlović 2021)."""

from validator.base.files import shipped
from validator.models.kind import Kind
from validator.models.lapse_regression.settings import LapseRegression

KIND = Kind(
    name="lapse_regression",
    title="Lapse regression",
    settings=LapseRegression,
    assess="validator.models.lapse_regression.assess:assess",
    catalogue=shipped("rules", "tests", "lapse_regression.yaml"),
    starter=shipped("fixtures", "starters", "lapse_regression"),
)
