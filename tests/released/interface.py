"""What users can name in the installed hdpsych. Run with a release, it prints that release's interface.json."""

import inspect
import json

import click
from click.testing import CliRunner

import hdpsych
from hdpsych.cli.command import Status
from hdpsych.cli.main import main
from hdpsych.results import catalogue


def flags_of(command):
    """Each flag, and `--flag=value` for each value that it offers."""
    flags = []
    for option in command.params:
        if isinstance(option, click.Option):
            flags += option.opts + option.secondary_opts
            flags += [f"{option.opts[0]}={choice}" for choice in getattr(option.type, "choices", [])]
    return sorted(flags)


def commands():
    context = click.Context(main)
    flags = {name: flags_of(main.get_command(context, name)) for name in main.list_commands(context)}
    return {"hdpsych": flags_of(main), **flags}


def keys_under(path, schema, definitions):
    """Each key as `a.b.c`, and `a.b.c=value` for each value that it offers. `*` is a name of the user's."""
    if "$ref" in schema:
        yield from keys_under(path, definitions[schema["$ref"].split("/")[-1]], definitions)
    for alternative in schema.get("anyOf", []) + schema.get("oneOf", []):
        yield from keys_under(path, alternative, definitions)
    if "items" in schema:
        yield from keys_under(path, schema["items"], definitions)
    for named_by_user in [schema.get("additionalProperties"), *schema.get("patternProperties", {}).values()]:
        if isinstance(named_by_user, dict):
            yield from keys_under(f"{path}.*", named_by_user, definitions)
    for key, child in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from keys_under(f"{path}.{key}", child, definitions)
    for value in schema.get("enum", []):
        yield f"{path}={value}"
    if "const" in schema:
        yield f"{path}={schema['const']}"


def study_keys():
    """By block of the study file. Each type of analysis is a block of its own."""
    schema = json.loads(CliRunner().invoke(main, ["schema"]).stdout)
    blocks = dict(schema["properties"])
    for kind, entry in blocks.pop("analyses")["properties"].items():
        # The other alternatives let an analysis of any type bear this name.
        blocks[f"analyses.{kind}"] = entry["anyOf"][0]
    return {name: sorted(set(keys_under("", block, schema["$defs"]))) for name, block in blocks.items()}


def parameters_of(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [parameter.name for parameter in parameters if parameter.kind != parameter.KEYWORD_ONLY],
        "keyword": [parameter.name for parameter in parameters if parameter.kind == parameter.KEYWORD_ONLY],
        "required": [parameter.name for parameter in parameters if parameter.default is parameter.empty],
    }


def functions():
    public = {name: getattr(hdpsych, name) for name in hdpsych.__all__}
    return {name: parameters_of(value) for name, value in public.items() if inspect.isfunction(value)}


def python_names():
    members = {*dir(hdpsych.Results), *hdpsych.Results.__dataclass_fields__}
    return sorted([*hdpsych.__all__, *(f"Results.{name}" for name in members if not name.startswith("_"))])


def exit_statuses():
    return {status.name: status.value for status in Status}


def statistics():
    return {kind: sorted(catalogue.statistics_of(kind)) for kind in sorted(catalogue.kinds())}


if __name__ == "__main__":
    interface = {
        "commands": commands(),
        "study_keys": study_keys(),
        "exit_statuses": exit_statuses(),
        "statistics": statistics(),
        "functions": functions(),
        "python_names": python_names(),
    }
    print(json.dumps(interface, indent=1))
