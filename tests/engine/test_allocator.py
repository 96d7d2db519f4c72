import platform
import subprocess
import sys

import pytest

# Every other block is kept, so that the heap cannot shrink from its end.
SCRIPT = """
from bilevelgram.engine.allocator import release_freed_memory
def pages():
    return int(open("/proc/self/statm").read().split()[1])
start = pages()
blocks = [b"x" * size for size in [100_000, 1000] * 500]
del blocks[::2]
held = pages()
release_freed_memory()
print(held - start, pages() - start)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the hints are for glibc")
def test_holes_in_the_heap_go_back_to_the_system():
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True)
    before, after = map(int, printed.split())
    assert after < before * 0.8
