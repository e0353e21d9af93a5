"""Review 24-hour Holter ECG and oesophageal pH studies. Only the names in `__all__` are public."""

import sys
from typing import TYPE_CHECKING, Any

from holterui.model.errors import NOT_ON_WINDOWS, InputError
from holterui.model.version import VERSION as __version__  # noqa: N811

if TYPE_CHECKING:
    from holterui.api import Study, analyze, open_study

__all__ = ["InputError", "Study", "__version__", "analyze", "open_study"]


def __getattr__(name: str) -> Any:
    # On first use, so that `holterui --help` need not load the engine.
    if name not in __all__:
        raise AttributeError(f"module 'holterui' has no attribute {name!r}")
    if sys.platform == "win32":
        raise ImportError(NOT_ON_WINDOWS)
    from holterui import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
