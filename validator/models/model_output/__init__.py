"""Any capital model, validated from its outputs."""

from validator.base.files import shipped
from validator.models.kind import Kind
from validator.models.model_output.settings import ModelOutput

KIND = Kind(
    name="model_output",
    title="Capital model output",
    settings=ModelOutput,
    assess="validator.models.model_output.assess:assess",
    catalogue=shipped("rules", "tests", "model_output.yaml"),
    starter=shipped("fixtures", "starters", "model_output"),
)
