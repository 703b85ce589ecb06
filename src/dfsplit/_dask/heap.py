"""Lets a task reuse the memory of its temporary arrays, under Dask's setting of the allocator.

Dask's workers set MALLOC_TRIM_THRESHOLD_. glibc then maps new pages for each large array, and
faulting those in takes three times as long as a split's own work. But it first looks for a hole in
its heap, and it can hand back only the heap's end. So a task makes some holes, and keeps a block
after each until it is done. Pages that no array has used take no memory.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

#: glibc takes a block from its heap if it is under 128 KiB.
BLOCK_BYTES = 96 << 10
#: The blocks in a hole, which make 12 MB. Larger holes would fill up with long-lived arrays.
HOLE_BLOCKS = 128


@contextmanager
def reusing_memory(megabytes: int) -> Iterator[None]:
    """Within it, the calling thread keeps about so much freed memory for its next arrays."""
    blocks = [np.empty(BLOCK_BYTES, np.uint8) for _ in range((megabytes << 20) // BLOCK_BYTES)]
    # Dropping the others makes the holes. The last block stays, so that the heap cannot shrink.
    blocks = blocks[::-HOLE_BLOCKS]
    yield
