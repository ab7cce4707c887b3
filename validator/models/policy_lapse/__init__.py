"""Lapse or transfer probabilities of single policies, by logistic GLM and GAM (Vedin 2019)."""

from validator.base.files import shipped
from validator.models.kind import Kind
from validator.models.policy_lapse.settings import PolicyLapse

KIND = Kind(
    name="policy_lapse",
    title="Lapse by policy",
    settings=PolicyLapse,
    assess="validator.models.policy_lapse.assess:assess",
    catalogue=shipped("rules", "tests", "policy_lapse.yaml"),
    starter=shipped("fixtures", "starters", "policy_lapse"),
)
