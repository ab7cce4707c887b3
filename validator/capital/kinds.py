"""Capital and the ORSA are judged as models are, each by its own catalogue of tests."""

from validator.base.files import shipped
from validator.models.kind import Kind, ModelSettings

PARTS = {
    name: Kind(name, title, ModelSettings, "", shipped("rules", "tests", f"{name}.yaml"))
    for name, title in (("capital", "Capital position"), ("orsa", "ORSA"))
}
