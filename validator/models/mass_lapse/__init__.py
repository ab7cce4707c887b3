"""The 1-in-200 lapse rate of a company, from a market panel (Biagini et al. 2021)."""

from validator.base.files import shipped
from validator.models.kind import Kind
from validator.models.mass_lapse.settings import MassLapse

KIND = Kind(
    name="mass_lapse",
    title="Mass lapse",
    settings=MassLapse,
    assess="validator.models.mass_lapse.assess:assess",
    catalogue=shipped("rules", "tests", "mass_lapse.yaml"),
    starter=shipped("fixtures", "starters", "mass_lapse"),
)
