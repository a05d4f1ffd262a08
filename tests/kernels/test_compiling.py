"""Where compiled code goes when the install, or the cache too, cannot be written."""

import pytest

from village_sim.kernels import compiling


@pytest.fixture
def read_only_install(tmp_path, monkeypatch):
    """A file where a folder should be stops root too, which permissions would not."""
    digest = compiling.source_digest()
    (tmp_path / "kernels").write_text("")
    monkeypatch.setattr(compiling, "_HERE", tmp_path / "kernels")
    monkeypatch.setattr(compiling, "source_digest", lambda: digest)
    monkeypatch.setattr(compiling, "_code_folder", compiling._code_folder.__wrapped__)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)


def double(value):
    return 2 * value


def test_a_read_only_install_compiles_into_the_cache(read_only_install, empty_cache):
    assert compiling.kernel(double)(21) == 42
    assert list((empty_cache / "compiled").rglob("*double*.nbi"))


def test_with_nowhere_to_write_kernels_still_run(read_only_install, empty_cache):
    empty_cache.write_text("")
    compiled = compiling.kernel(double)
    assert compiled(21) == 42
    assert compiled.stats.cache_path is None
