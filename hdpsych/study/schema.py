"""The study file's JSON Schema, for editors that check and complete YAML."""

from __future__ import annotations

from typing import Any

from pydantic.json_schema import models_json_schema

from hdpsych.analyses import SUMMARIES, analysis
from hdpsych.spec import Spec
from hdpsych.spec.study import StudySpec


def _or_text(schema: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [schema, {"type": "string"}]}


def _allow_single_values(schema: Any) -> Any:
    """Wherever a list is taken, one value will do."""
    if isinstance(schema, list):
        return [_allow_single_values(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {key: value if key == "default" else _allow_single_values(value) for key, value in schema.items()}
    if schema.get("type") == "array" and "items" in schema:
        notes = {key: schema.pop(key) for key in ("title", "description", "default") if key in schema}
        return {**notes, "anyOf": [schema, schema["items"]]}
    return schema


def study_schema() -> dict[str, Any]:
    models = {kind: analysis(kind).options for kind in SUMMARIES}
    all_models: list[type[Spec]] = [StudySpec, *models.values()]
    _, generated = models_json_schema([(model, "validation") for model in all_models])
    definitions = _allow_single_values(generated["$defs"])
    for name in ("DataSpec", "InstrumentUse", "Rival", "Rate"):
        definitions[name] = _or_text(definitions[name])
    definitions["FormChoice"] = {"anyOf": [definitions["FormChoice"], {"type": ["integer", "string", "array"]}]}
    references = {kind: {"$ref": f"#/$defs/{model.__name__}"} for kind, model in models.items()}
    for kind, model in models.items():
        definitions[model.__name__]["properties"]["type"] = {"const": kind}
    typed = {"required": ["type"], "anyOf": list(references.values())}
    study = definitions.pop("StudySpec")
    study["properties"]["analyses"] |= {
        "properties": {kind: {"anyOf": [reference, typed, {"type": "null"}]} for kind, reference in references.items()},
        "additionalProperties": typed,
    }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **study, "$defs": definitions}
