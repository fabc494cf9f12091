"""Keeps the public modules of release 0.1.0 importable from where they were.

`parsemine.FEATURE.schemas` is `parsemine.schemas.FEATURE`: one module under two names.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_STILL_PACKAGES = ("formats", "jobs", "releases", "repairs", "teams")
_GONE = (
    *("agreement", "analyses", "annotations", "audit", "evaluations", "lexicons", "limits"),
    *("runs", "sentences", "sharing", "suspects", "treebanks", "trends"),
)
_EMPTY_PACKAGES = {f"parsemine.{feature}" for feature in _GONE}
_MODULES = {
    f"parsemine.{feature}.schemas": f"parsemine.schemas.{feature}"
    for feature in (*_STILL_PACKAGES, *_GONE)
}


class OldPaths:
    """A finder and loader for `sys.meta_path`. Nothing is imported until an old path is asked for."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name in _MODULES or name in _EMPTY_PACKAGES:
            return ModuleSpec(name, self, is_package=name in _EMPTY_PACKAGES)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if target := _MODULES.get(module.__name__):
            sys.modules[module.__name__] = import_module(target)
