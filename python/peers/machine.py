"""Holding a peer to one thread, and recording what it ran on."""

import os
import platform
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path


def use_one_thread() -> None:
    """Call before importing NumPy, PyTorch or JAX: they size their thread pools as they load."""
    for pool in ("OMP", "MKL", "OPENBLAS"):
        os.environ[f"{pool}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    os.environ["PJRT_NPROC"] = "1"  # XLA's pool, where no affinity can limit it.
    os.environ["JAX_PLATFORMS"] = "cpu"


def pin_to_one_core() -> None:
    """Keeps this thread, and those it starts later, on one core. Only Linux can."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def cpu_model() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def versions(packages: Iterable[str]) -> dict[str, str]:
    return {"python": platform.python_version()} | {package: metadata.version(package) for package in packages}
