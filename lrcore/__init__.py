"""The exact distribution of Roy's largest root, and the tests that use it.

README.md, beside this file, is the map. Each name below is imported when it is first used, so that
a program which wants only the law loads only the law.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # what editors and type checkers see
    from lrcore.chain import HotellingLawleyTrace, PillaiTrace, WilksLambda
    from lrcore.distribution import LargestRoot, SmallestRoot
    from lrcore.inference import box_m, cancorr, equal_covariance, manova
    from lrcore.power import (
        manova_power,
        manova_sample_size,
        noncentrality,
        power_curve,
        power_from_df,
    )

__version__ = "0.2.0"
__all__ = [
    "HotellingLawleyTrace",
    "LargestRoot",
    "PillaiTrace",
    "SmallestRoot",
    "WilksLambda",
    "box_m",
    "cancorr",
    "equal_covariance",
    "manova",
    "manova_power",
    "manova_sample_size",
    "noncentrality",
    "power_curve",
    "power_from_df",
]
_HOMES = {
    "chain": ["HotellingLawleyTrace", "PillaiTrace", "WilksLambda"],
    "distribution": ["LargestRoot", "SmallestRoot"],
    "inference": ["box_m", "cancorr", "equal_covariance", "manova"],
    "power": [
        "manova_power",
        "manova_sample_size",
        "noncentrality",
        "power_curve",
        "power_from_df",
    ],
}


def _load(name: str) -> Any:
    """Import a public name, or a submodule, on its first use."""
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"lrcore.{module}"), name)
            return globals()[name]
    try:
        return importlib.import_module(f"lrcore.{name}")
    except ModuleNotFoundError as error:
        if error.name != f"lrcore.{name}":
            raise
        raise AttributeError(f"module 'lrcore' has no attribute {name!r}") from None


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # hidden, so that a type checker still reports a misspelt name
    __getattr__ = _load
