"""Call Jupyter Book as `jupyter-book build .` does, with the options that its command lacks."""

import contextlib
import functools
import http.server
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from booktools import BUILD, ROOT, BuildError


def build(instructor: bool = False, only: str | None = None, pdf: Path | None = None) -> Path:
    """Build the web edition, or a preview of one page, and return the folder of its HTML.

    If `pdf` is given, the site holds that file and its front page offers it.
    """
    home = BUILD / "instructor" if instructor else BUILD
    options: dict[str, Any] = {"book_instructor": instructor}
    if only is not None:
        home, options["book_only"] = BUILD / "preview" / only, only
    if pdf:
        options["book_pdf"] = str(pdf)
    sphinx(home / "html", "html", options)
    return home / "html"


def sphinx(output: Path, builder: str, options: dict[str, Any]) -> None:
    """Build in a process of its own, since Sphinx's extensions keep state between builds."""
    process = get_context("spawn").Process(target=_run_sphinx, args=(output, builder, options))
    process.start()
    process.join()
    if process.exitcode:
        raise BuildError("The book was not built.")


def _run_sphinx(output: Path, builder: str, options: dict[str, Any]) -> None:
    from jupyter_book.sphinx import build_sphinx

    toc = (ROOT / "_toc.yml").as_posix()
    status = build_sphinx(
        ROOT,
        output,
        noconfig=True,
        path_config=ROOT / "_config.yml",
        confoverrides={"external_toc_path": toc, "latex_individualpages": False} | options,
        builder=builder,
        quiet=True,
    )
    raise SystemExit(1 if status else 0)


class _Handler(http.server.SimpleHTTPRequestHandler):
    # Windows may know none of these, and a browser will not run them under another type.
    extensions_map = {
        ".js": "text/javascript",
        ".mjs": "text/javascript",
        ".wasm": "application/wasm",
    }

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):  # the reader left before the page had loaded
            super().handle()

    def log_message(self, *arguments: Any) -> None:
        """Keep quiet."""


def server(html: Path, port: int = 0) -> http.server.ThreadingHTTPServer:
    """Return a server of a built site, which only this machine can reach."""
    handler = functools.partial(_Handler, directory=str(html))
    try:
        return http.server.ThreadingHTTPServer(("127.0.0.1", port), handler)
    except (OSError, OverflowError) as error:
        raise BuildError(f"Cannot serve on port {port} ({error}). Give another --port.") from None
