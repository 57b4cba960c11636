"""The cache of compiled kernels, on a package of two modules."""

import gc
import importlib
import sys
from pathlib import Path

import numba
import pytest
from numba.core.cpu import CPUContext

import media
from media import _kernel_cache
from media._jit import compiled

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
KERNEL = """
from media._jit import compiled
from toy import middle as at

@compiled
def scaled(x):
    return at.FACTOR * x
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Load the kernel as a new process would; give its result, and whether that came from the cache."""
    folder = tmp_path / "toy"
    folder.mkdir()
    sources = {"kernel": KERNEL, "middle": "from toy.layout import FACTOR", "layout": "FACTOR = 2"}
    for name, text in (sources | {"__init__": "", "other": ""}).items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(_kernel_cache, "_PACKAGES", ("toy",))

    def load(x=1):
        _kernel_cache._read.cache_clear()
        kernel = importlib.import_module("toy.kernel").scaled
        result = kernel(x)
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]
        return result, bool(kernel.stats.cache_hits)

    assert load() == (2, False)
    yield load
    _kernel_cache._read.cache_clear()


def test_only_a_change_that_the_kernel_can_see_renews_it(start, tmp_path):
    (tmp_path / "toy/other.py").write_text("FACTOR = 5")
    assert start() == (2, True)
    (tmp_path / "toy/layout.py").write_text("FACTOR = 3")
    assert start() == (3, False)
    assert start() == (3, True)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_cache_heals(start, tmp_path, pattern, kept):
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(file.read_bytes()[:kept])
    assert start() == (2, False)
    assert start() == (2, True)


def test_code_that_was_saved_for_another_signature_is_not_run(start, tmp_path):
    """Two processes that compile at once may both take the next free name for a file."""
    assert start(0.25) == (0.5, False)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert start(0.25) == (0.5, False)
    assert start(0.25) == (0.5, True)


def test_numbas_own_way_of_loading_is_the_fallback(start, monkeypatch):
    monkeypatch.setattr(_kernel_cache, "rtsys", None)
    assert start() == (2, True)


def test_the_compiler_is_set_up_only_for_code_that_misses_a_name(start, monkeypatch):
    """LLVM would end the process over a name that it cannot find."""
    set_up = []
    monkeypatch.setattr(CPUContext, "refresh", lambda context: set_up.append(context))
    assert (start(), set_up) == ((2, True), [])
    monkeypatch.setattr(_kernel_cache, "address_of_symbol", lambda name: None)
    assert start() == (2, True)
    assert len(set_up) == 1


@pytest.mark.parametrize("collecting", [True, False])
def test_the_collector_is_left_as_it_was_even_if_a_compilation_fails(collecting):
    def faulty():
        return open  # Numba has no type for it.

    kernel = compiled(faulty)
    faulty.__module__ = "media.toy"
    (gc.enable if collecting else gc.disable)()
    try:
        with pytest.raises(numba.TypingError):
            kernel()
        assert gc.isenabled() == collecting
    finally:
        gc.enable()


def test_the_tables_kernels_watch_their_layout():
    root = Path(media.__file__).parents[1]
    assert (
        root / "media/_tables/_layout.py" in _kernel_cache._read(root / "media/_tables/_kernels.py", root)[1]
    )
