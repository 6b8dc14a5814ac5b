import subprocess
import sys

_CALLER = """
from own.inner import base
from salad.core.jit import kernel

@kernel
def total():
    return base() + 1
"""
_INNER = """
from own.numbers import BASE
from salad.core.jit import kernel

@kernel
def base():
    return BASE
"""
_RUN = "from own.caller import total; print(total(), sum(total.stats.cache_hits.values()))"


def test_a_cached_kernel_follows_an_edit_to_a_file_that_it_draws_on(tmp_path):
    (own := tmp_path / "own").mkdir()
    for name, text in {"__init__": "", "caller": _CALLER, "inner": _INNER}.items():
        (own / f"{name}.py").write_text(text)

    def total_and_cache_hits(base):
        (own / "numbers.py").write_text(f"BASE = {base}\n")
        script = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); {_RUN}"
        return subprocess.check_output([sys.executable, "-c", script], text=True).split()

    assert total_and_cache_hits(1) == ["2", "0"]
    assert total_and_cache_hits(100) == ["101", "0"]
    assert total_and_cache_hits(100) == ["101", "1"]
