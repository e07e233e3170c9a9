"""Executes FOLDER/source.ipynb into FOLDER/executed.ipynb, for as long as standard input stays open."""

from __future__ import annotations

import json
import os
import shutil
import sys
import threading
from pathlib import Path

import nbformat
from nbconvert.preprocessors.execute import ExecutePreprocessor
from traitlets.config import Config


def end_with_owner(folder: Path) -> None:
    """Standard input closes however the command ends. The kernel in turn watches this process."""
    os.read(0, 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def main() -> None:
    folder = Path(sys.argv[1])
    threading.Thread(target=end_with_owner, args=(folder,), daemon=True).start()
    config = Config(
        {
            "ExecutePreprocessor": {
                "timeout": None,
                "startup_timeout": 600,  # The kernel may have to build the library first.
                "iopub_timeout": 600,
                "raise_on_iopub_timeout": True,
                "record_timing": False,
                "skip_cells_with_tag": "",
            },
            # Longer than the kernel itself waits for work that cells left running.
            "KernelManager": {"shutdown_wait_time": 60, "connection_file": str(folder / "connection.json")},
        }
    )
    notebook = nbformat.read(folder / "source.ipynb", as_version=4)  # type: ignore[no-untyped-call]
    ExecutePreprocessor(config=config).preprocess(notebook)  # type: ignore[no-untyped-call]
    (folder / "executed.ipynb").write_text(json.dumps(notebook), encoding="utf-8")


if __name__ == "__main__":
    main()
