"""The direction of lrcore's imports, as its README draws it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import lrcore

HOME = Path(lrcore.__file__).parent
LEAVES = {"checks", "table", "report", "style", "messages"}
LAW = {"kernel", "frozen", "distribution"}
LAWS = LAW | {"chain", "noncentral"}
# What each part may import, besides itself and the leaves.
MAY_IMPORT = {
    **dict.fromkeys(LEAVES | {"kernel", "reference", "files"}, set()),
    "frozen": {"kernel"},
    "distribution": LAW,
    "chain": LAW,
    "noncentral": LAWS,
    "papers": LAWS | {"reference"},
    "charts": LAW,
    "audit": LAWS | {"reference", "papers"},
    "display": {"papers", "audit"},
    "errormap": {"papers", "audit", "display"},
    "verdicts": {"papers", "audit", "display"},
    "datasets": {"files"},
    "formulas": {"files"},
    "inference": LAWS | {"files", "formulas"},
    "power": LAWS,
}
PARTS = sorted({path.relative_to(HOME).parts[0].removesuffix(".py") for path in HOME.rglob("*.py")})


def imported(part):
    """The parts of lrcore that a part imports, at the top of a file or inside a function."""
    names = set()
    for file in [*HOME.glob(f"{part}.py"), *HOME.glob(f"{part}/**/*.py")]:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{file.name} has a relative import"
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return {name.split(".")[1] for name in names if name.startswith("lrcore.")} - {part}


@pytest.mark.parametrize("part", sorted(set(PARTS) - {"cli", "__init__", "__main__"}))
def test_imports_point_down(part):
    assert imported(part) <= MAY_IMPORT[part] | LEAVES


def test_the_imports_are_seen():
    assert {"kernel", "checks"} <= imported("distribution")


def test_a_test_on_data_does_not_load_power():
    program = "import sys, lrcore; lrcore.manova; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=HOME.parent, text=True)
    assert "lrcore.inference" in loaded.split() and "lrcore.power" not in loaded.split()


def test_the_law_loads_alone():
    program = "import sys, lrcore; lrcore.LargestRoot(3, 0, 9).isf(0.05); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=HOME.parent, text=True)
    names = [name.split(".") for name in loaded.split()]
    assert {name[1] for name in names if name[0] == "lrcore" and name[1:]} <= LAW | {"checks"}
    assert not {name[0] for name in names} & {"pandas", "formulaic", "matplotlib", "mpmath"}
