"""Which code and data made a result."""

import platform
import subprocess
from functools import cache
from pathlib import Path

import salad
from salad import paths
from salad.data.series import Series
from salad.launchers.fingerprint import code_digest
from salad.launchers.job import Job
from salad.recipe import is_offline, wants_prefix

_VECTORS = {"avx512f": "AVX-512", "avx2": "AVX2 without AVX-512", "asimd": "NEON"}


def stamp(job: Job) -> Job:
    """Tag a job with the release, the commit, and digests of its code and data."""
    job.tags |= {"code_version": code_version(), "code_digest": code_digest(job)[:16]}
    if isinstance(series := job.arguments.get("series"), Series):
        job.tags["data_checksum"] = series.checksum
    if "recipe" in job.arguments:
        streaming = "prefix" if wants_prefix(recipe := job.arguments["recipe"]) else "streaming"
        job.tags["mode"] = "offline" if is_offline(recipe) else streaming
    return job


@cache
def code_version() -> str:
    """The release, and in a git checkout the commit: ``0.2.0+1a2b3c4``, ``-dirty`` if edited."""
    if not (paths.ROOT / ".git").exists():
        return salad.__version__
    try:
        commit = _git("rev-parse", "--short", "HEAD")
        edited = _git("diff", "--name-only", "HEAD", "--", ".", ":!results")
    except (OSError, subprocess.CalledProcessError):
        return salad.__version__
    return f"{salad.__version__}+{commit}{'-dirty' if edited else ''}"


def _git(*words: str) -> str:
    done = subprocess.run(["git", *words], cwd=paths.ROOT, capture_output=True, check=True)
    return done.stdout.decode(errors="replace").strip()


def processor() -> str:
    """With its widest vector instructions, on which the kernels' speed depends."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text("utf-8").splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    flags = next((line.split() for line in lines if line.startswith(("flags", "Features"))), [])
    widest = next((name for flag, name in _VECTORS.items() if flag in flags), platform.machine())
    return f"{len(names)} cores ({names[0]}, {widest})" if names else widest
