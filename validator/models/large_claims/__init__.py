"""The tail of claim sizes when most claims are still open (Beirlant and Reynkens 2016)."""

from validator.base.files import shipped
from validator.models.kind import Kind
from validator.models.large_claims.settings import LargeClaims

KIND = Kind(
    name="large_claims",
    title="Large claims",
    settings=LargeClaims,
    assess="validator.models.large_claims.assess:assess",
    catalogue=shipped("rules", "tests", "large_claims.yaml"),
    starter=shipped("fixtures", "starters", "large_claims"),
)
