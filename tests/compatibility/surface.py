"""What a program can rely on: routes, commands, settings and Python names, as plain data."""

import ast
import inspect
import json
from enum import Enum
from importlib import import_module

import click
from pydantic import BaseModel

from parsemine.cli.exits import Exit
from parsemine.cli.main import cli
from parsemine.server.app import create_app
from parsemine.settings import Settings


def contract():
    """The OpenAPI document without its prose, by operation and by schema."""

    def bare(found):
        return {
            k: v
            for k, v in found.items()
            if not (k in ("description", "summary", "title") and isinstance(v, str))
        }

    document = json.loads(
        create_app().test_client().get("/api/v1/openapi.json").text, object_hook=bare
    )
    found = document["components"]["schemas"]
    for route, operations in document["paths"].items():
        for method, operation in operations.items():
            answers = {
                status: each for status, each in operation["responses"].items() if status < "4"
            }
            found[f"{method} {route}"] = {**operation, "responses": answers}
    return found


def commands(command=cli, name="parsemine"):
    flags = {}
    for each in command.params:
        info = each.to_info_dict()
        shape = {key: info.get(key) for key in ("nargs", "multiple", "is_flag")}
        shape |= {
            "type": each.type.name,
            "accepts": list(map(str, info["type"].get("choices", ()))),
        }
        if isinstance(info["default"], str | int | float):
            shape["default"] = info["default"]
        flags |= dict.fromkeys([*each.opts, *each.secondary_opts], shape)
    found = {
        name: {
            "takes": flags,
            "needs": [each.opts[0] for each in command.params if each.required],
            "order": [each.name for each in command.params if isinstance(each, click.Argument)],
        }
    }
    for word, below in getattr(command, "commands", {}).items():
        found |= commands(below, f"{name} {word}")
    return found


def _signature(function):
    given = inspect.signature(function).parameters.values()
    open_ended = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    return {
        "takes": {
            p.name: {} if p.default is p.empty else {"default": repr(p.default)} for p in given
        },
        "needs": [p.name for p in given if p.default is p.empty and p.kind not in open_ended],
        "order": [p.name for p in given if p.kind < p.KEYWORD_ONLY],
    }


def _shape(value):
    if inspect.isfunction(value):
        return _signature(value)
    if isinstance(value, int | float):
        return {"value": value}
    if not inspect.isclass(value):
        return {}
    own = [each for each in value.__mro__ if each.__module__.startswith("parsemine")]
    members = {
        name: _shape(getattr(value, name, None))
        for each in own
        for name in vars(each)
        if not name.startswith(("_", "model_")) or name in ("__init__", "__enter__")
    }
    if issubclass(value, Enum):
        members |= {each.name: {"value": each.value} for each in value}
    if issubclass(value, BaseModel):
        members |= {name: {} for name in value.model_fields}
    public = [each.__name__ for each in own if not each.__name__.endswith("Calls")]
    return {"members": members, "accepts": public}


def defined_in(path):
    """The names that a module offers, and not those that it merely imports."""
    module = import_module(path)
    if hasattr(module, "__all__"):
        return module.__all__
    names = []
    for node in ast.parse(inspect.getsource(module)).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        names += [getattr(each, "id", None) or getattr(each, "name", "_") for each in targets]
    return [name for name in names if not name.startswith("_") and len(name) > 1]


def surface(names):
    """All that is promised. `names` lists, by module, the Python names to look for."""
    return {
        "api": contract(),
        "commands": commands(),
        "exits": {each.name: each.value for each in Exit},
        "settings": {name: {} for name in Settings.model_fields},
        "python": {path: _shapes(import_module(path), each) for path, each in names.items()},
    }


def _shapes(module, names):
    return {name: _shape(getattr(module, name)) for name in names if hasattr(module, name)}
