"""The kinds of edit, one module for each subject."""

import importlib
import pkgutil

# A journal may hold any kind, so each must have registered itself before one is read.
for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")
