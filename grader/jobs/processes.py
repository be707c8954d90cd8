"""How many processes to run, and how each is set up for long work."""

import gc
import os

# Marking makes many short-lived objects and few cycles. At Python's default of 700, the collector mostly runs in vain.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def collect_garbage_seldom() -> None:
    """Call this once the libraries are loaded. The collector then leaves their objects alone, also in forks."""
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
