"""The study's JSON Schema, for editors. The product's own checks are stricter."""

from __future__ import annotations

import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from validator.models.registry import BUILT_IN, find_kind
from validator.study.schema import Study

_SCALAR = {"type": ["string", "number", "boolean"]}


class _AsWritten(GenerateJsonSchema):
    """With the short forms that a study may use."""

    def str_schema(self, schema: Any) -> dict[str, Any]:
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        full = self.generate_inner(schema["schema"])
        if "properties" in full or schema["function"]["function"].__name__ == "_by_kind":
            return full
        # One value may stand for a list, and a bare value or a list of names for a mapping.
        short = [full["items"]] if "items" in full else [_SCALAR, {"type": "array"}]
        return {"anyOf": [full, *short]}

    def model_schema(self, schema: Any) -> dict[str, Any]:
        found = super().model_schema(schema)
        own = schema["cls"].__pydantic_decorators__.model_validators
        short = any(v.info.mode == "before" and name != "_known_keys" for name, v in own.items())
        return found | {"type": ["object", "string", "number"]} if short else found

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def study_schema() -> str:
    kinds: dict[str, type[BaseModel]] = {name: find_kind(name).settings for name in BUILT_IN}
    models: list[type[BaseModel]] = [Study, *kinds.values()]
    references, found = models_json_schema(
        [(model, "validation") for model in models], schema_generator=_AsWritten
    )
    study = found["$defs"].pop("Study")
    del found["$defs"]["ModelSettings"]
    study["properties"]["models"]["additionalProperties"] = {
        "required": ["kind"],
        "properties": {"kind": {"type": "string", "examples": list(kinds)}},
        "allOf": [
            {
                "if": {"properties": {"kind": {"const": name}}},
                "then": references[model, "validation"],
            }
            for name, model in kinds.items()
        ],
    }
    head = {"$schema": _AsWritten.schema_dialect}
    return json.dumps(head | study | found, indent=1, ensure_ascii=False) + "\n"
