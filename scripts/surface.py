"""Prints what outside programs rely on: the API's routes and fields, the commands with their flags, and the settings.

A release saves this as `tests/formats/surface-N.txt`, and every later one must still have all of it.
"""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import django

import config
from config.cli import COMMANDS

# By route or command, the names that it has. In a route, ? marks a parameter, > a request's field and < an answer's.
Surface = dict[str, set[str]]


def read_surface() -> Surface:
    return _read_api() | _read_commands() | {"settings": _read_settings()}


def parse(text: str) -> Surface:
    parts = (line.partition(" = ") for line in text.splitlines())
    return {subject.removesuffix(" ="): set(names.split()) for subject, _equals, names in parts}


def _read_api() -> Surface:
    from drf_spectacular.generators import SchemaGenerator  # It reads the settings as it is imported.

    schema = SchemaGenerator().get_schema(request=None, public=True)
    components = schema["components"]["schemas"]
    surface: Surface = {}
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            names = {f"?{one['name']}" for one in operation.get("parameters", ()) if one["in"] == "query"}
            names |= {f">{name}" for name in _list_body(operation.get("requestBody", {}), components)}
            for status, answer in operation["responses"].items():
                if status.startswith("2"):
                    names |= {f"<{name}" for name in _list_body(answer, components)}
            surface[f"{method.upper()} {re.sub(r'{[^}]*}', 'ID', path)}"] = names
    return surface


def _list_body(body: dict[str, Any], components: dict[str, Any]) -> Iterator[str]:
    return _list_fields(body.get("content", {}).get("application/json", {}).get("schema", {}), components)


def _list_fields(schema: dict[str, Any], components: dict[str, Any]) -> Iterator[str]:
    """Yields nested fields with dots, whatever their serializers are called."""
    inner = [*schema.get("allOf", ()), *schema.get("oneOf", ())]
    inner += [schema["items"]] if "items" in schema else []
    inner += [components[schema["$ref"].rpartition("/")[2]]] if "$ref" in schema else []
    for one in inner:
        yield from _list_fields(one, components)
    for name, field in schema.get("properties", {}).items():
        yield name
        yield from (f"{name}.{nested}" for nested in _list_fields(field, components))


def _read_commands() -> Surface:
    surface: Surface = {}
    for name in COMMANDS:
        ask = [sys.executable, "-c", "from config.cli import main; main()", name, "--help"]
        usage = subprocess.run(ask, capture_output=True, text=True, check=True).stdout
        surface[f"cebur {name}"] = set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", usage))
    return surface


def _read_settings() -> set[str]:
    """Returns the variables that the manual lists and the source reads."""
    folder = Path(config.__file__).parent
    listed = set(re.findall(r"`([A-Z]+_[A-Z_]+)`", (folder.parent / "docs/operations.md").read_text()))
    source = " ".join(path.read_text() for path in folder.rglob("*.py"))
    return {name for name in listed if name in source}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    for subject, names in sorted(read_surface().items()):
        print(subject, "=", *sorted(names))


if __name__ == "__main__":
    main()
