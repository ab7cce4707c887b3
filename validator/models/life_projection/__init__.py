"""Best estimate and life underwriting charges, policy by policy."""

from validator.base.files import shipped
from validator.models.kind import Kind
from validator.models.life_projection.settings import LifeProjection

KIND = Kind(
    name="life_projection",
    title="Life provisions and charges",
    settings=LifeProjection,
    assess="validator.models.life_projection.assess:assess",
    catalogue=shipped("rules", "tests", "life_projection.yaml"),
    starter=shipped("fixtures", "starters", "life_projection"),
)
