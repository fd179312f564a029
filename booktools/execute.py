"""Run chapters with papermill, and reuse a run only while all that it depends on is unchanged."""

import functools
import hashlib
import json
import logging
import os
import re
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from importlib import metadata
from multiprocessing import get_context
from pathlib import Path
from typing import Any
from unittest import mock

import nbformat
from nbformat import NotebookNode

from booktools import BUILD, ROOT, BuildError, digest, figures, source, values

_IPYTHON = {
    "InlineBackend": {"figure_formats": []},  # booktools.figures shows them instead
    "InteractiveShellApp": {"extensions": ["booktools.figures"]},
    "HistoryManager": {"enabled": False},
}


def fingerprint(name: str, root: Path = ROOT) -> str:
    """Digest all that a chapter's run depends on: its source, the code, data and packages."""
    files = [root / "chapters" / f"{name}.md"]
    steps = ("source", "values", "execute", "kernels", "figures")
    files += [root / "booktools" / f"{module}.py" for module in steps]
    files += (root / "lrcore").rglob("*")
    return hashlib.sha256(repr([digest(files, root), _versions()]).encode()).hexdigest()


@functools.cache
def _versions() -> list[str]:
    """Return the installed versions of Python and of the packages that requirements.txt names."""
    pinned = re.findall(r"^([\w.-]+)==", (ROOT / "requirements.txt").read_text("utf-8"), re.M)
    installed = {re.sub(r"[_.]", "-", d.name.lower()): d.version for d in metadata.distributions()}
    return [sys.version, *(f"{name}=={installed.get(name)}" for name in pinned)]


def execute(
    name: str,
    parameters: dict[str, Any] | None = None,
    library: Path = ROOT,
    formats: tuple[str, ...] = ("png",),
) -> NotebookNode:
    """Run a chapter now, with the `lrcore` in the folder `library`, and fill in its prose.

    Its figures are saved in the `formats` named. A notebook needs only PNG.
    """
    import papermill

    from booktools import kernels

    notebook = source.read(name)
    if not source.has_code(notebook):
        return notebook
    known = source.parameters(notebook)
    for parameter in parameters or {}:
        if parameter not in known:
            has = ", ".join(known) or "none"
            raise BuildError(f"chapters/{name}.md has no parameter {parameter!r}; it has {has}")
    values.add_probes(notebook)
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        work = Path(folder)
        _write_kernel(work, library, kernels.SETTINGS | {figures.SETTING: " ".join(formats)})
        nbformat.write(notebook, work / "in.ipynb")
        try:
            with mock.patch.dict(os.environ, JUPYTER_PATH=folder):
                notebook = papermill.execute_notebook(
                    work / "in.ipynb",
                    work / "out.ipynb",
                    parameters,
                    kernel_name="book",
                    kernel_manager_class=kernels.Manager,
                    cwd=work,
                    progress_bar=False,
                    request_save_on_cell_execute=False,
                    start_timeout=300,
                )
        except papermill.PapermillExecutionError as error:
            raise BuildError(_explain(name, nbformat.read(work / "out.ipynb", 4), error)) from None
    notebook.metadata.pop("papermill")  # it holds the paths of the machine
    notebook.metadata.kernelspec.name = "python3"
    values.fill_in(notebook)
    for cell in notebook.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        _check_outputs(name, cell)
    return notebook


def run(name: str) -> NotebookNode:
    """Return a chapter, run with its own parameters: the last run if that is still good."""
    if (notebook := _stored(name)) is None:
        key = fingerprint(name)
        notebook = execute(name, formats=tuple(figures.FORMATS))
        notebook.metadata["fingerprint"] = key
        _store(name).parent.mkdir(parents=True, exist_ok=True)
        draft = _store(name).with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(notebook), encoding="utf-8")
        draft.replace(_store(name))
    return notebook


def run_all(names: list[str]) -> dict[str, NotebookNode]:
    """Run the chapters that need it, several at once, and report each as it ends."""
    import matplotlib.font_manager  # noqa: F401  (builds the font cache before the kernels race to)

    done = {name: notebook for name in names if (notebook := _stored(name)) is not None}
    stale = [name for name in names if name not in done]
    stale.sort(key=_work, reverse=True)  # so that no core waits at the end
    if stale:
        print(
            f"Running {len(stale)} of {len(names)} pages; {len(done)} are up to date.", flush=True
        )
        workers = min((os.cpu_count() or 1) + 1, len(stale), 5)  # one is often waiting for a kernel
        with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
            jobs = {pool.submit(_timed, name): name for name in stale}
            for count, job in enumerate(as_completed(jobs), 1):
                if job.exception():
                    pool.shutdown(wait=False, cancel_futures=True)
                done[jobs[job]], seconds = job.result()
                print(f"  [{count}/{len(stale)}] {jobs[job]} ({seconds:.0f} s)", flush=True)
    return {name: done[name] for name in names}


def _work(name: str) -> int:
    """Guess how long a page will take, from its length, its figures and its long arithmetic."""
    text = (ROOT / "chapters" / f"{name}.md").read_text(encoding="utf-8")
    long_arithmetic = "audit()" in text or "papers.machines" in text
    return len(text) // 1000 + 5 * text.count(" alt:") + (60 if long_arithmetic else 0)


def _timed(name: str) -> tuple[NotebookNode, float]:
    start = time.perf_counter()
    return run(name), time.perf_counter() - start


def _store(name: str) -> Path:
    return BUILD / "runs" / f"{name}.json"


def _stored(name: str) -> NotebookNode | None:
    if not _store(name).exists():
        return None
    notebook = nbformat.from_dict(json.loads(_store(name).read_text(encoding="utf-8")))
    return notebook if notebook.metadata.fingerprint == fingerprint(name) else None


def _write_kernel(folder: Path, library: Path, settings: dict[str, str]) -> None:
    """Describe a kernel for this Python alone, so that none need be registered."""
    launch = ["-m", "ipykernel_launcher", "--log-level=CRITICAL", "-f", "{connection_file}"]
    kernel = {
        "argv": [sys.executable, *launch],
        "display_name": "Python 3",
        "language": "python",
        "env": settings | {"PYTHONPATH": f"{library}{os.pathsep}{ROOT}", "IPYTHONDIR": str(folder)},
    }
    files = {"kernels/book/kernel.json": kernel, "profile_default/ipython_config.json": _IPYTHON}
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True)
        (folder / path).write_text(json.dumps(content), encoding="utf-8")


def _explain(name: str, notebook: NotebookNode, error: Any) -> str:
    cell = next(
        cell
        for cell in notebook.cells
        if any(output.output_type == "error" for output in cell.get("outputs", []))
    )
    what = "a {{ field }} in the text that starts" if cell.metadata.get("probe") else "the cell"
    trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
    where = f"chapters/{name}.md: {what} at line {cell.metadata.get('line', '?')}"
    return f"{trace}\n\n{where} failed with {error.ename}: {error.evalue}"


def _check_outputs(name: str, cell: NotebookNode) -> None:
    where = f"chapters/{name}.md: the cell at line {cell.metadata.get('line', '?')}"
    options = cell.metadata.get("mystnb", {})
    for output in cell.get("outputs", []):
        if output.get("name") == "stderr":
            raise BuildError(f"{where} gave a warning:\n{output.text}")
        if "image/png" in output.get("data", {}):
            if not options.get("image", {}).get("alt"):
                raise BuildError(f"{where} draws a figure that has no alt text")
            needs_caption = name != "index" and "solution" not in cell.metadata
            if needs_caption and not options.get("figure", {}).get("caption"):
                raise BuildError(f"{where} draws a figure that has no caption")
