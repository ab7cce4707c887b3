"""Validate Solvency II capital models from one study file, and write the reports.

The names in `__all__`, the estimators of `validator.stats` and the kind interface in
`validator.models.kind` are public. Everything else may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from validator.base.version import VERSION as __version__

if TYPE_CHECKING:
    from validator.base.errors import StudyError
    from validator.base.results import Results
    from validator.cycle.compare import compare
    from validator.cycle.pack import pack
    from validator.cycle.sign import sign
    from validator.cycle.verify import verify
    from validator.output.publish import render
    from validator.output.stored import load_results
    from validator.pipeline.flow import check, run
    from validator.study.schema import Study

__all__ = [
    "Results",
    "Study",
    "StudyError",
    "__version__",
    "check",
    "compare",
    "load_results",
    "pack",
    "render",
    "run",
    "sign",
    "verify",
]

# Imported on first use, so that `validator --help` starts at once.
_HOMES = {
    "Results": "base.results",
    "Study": "study.schema",
    "StudyError": "base.errors",
    "check": "pipeline.flow",
    "compare": "cycle.compare",
    "load_results": "output.stored",
    "pack": "cycle.pack",
    "render": "output.publish",
    "run": "pipeline.flow",
    "sign": "cycle.sign",
    "verify": "cycle.verify",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'validator' has no attribute '{name}'")
    return getattr(importlib.import_module(f"validator.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
