"""Reading ahead on another thread."""

from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def prefetched(items: Iterable[T], ahead: int = 4) -> Generator[T, None, None]:
    """The same items, none of them None, and any error in its place among them. Close it if you stop early."""
    source = iter(items)
    with ThreadPoolExecutor(1, thread_name_prefix="ldnet-prefetch") as thread:
        waiting = deque(thread.submit(next, source, None) for _ in range(ahead))
        while (item := waiting.popleft().result()) is not None:
            waiting.append(thread.submit(next, source, None))
            yield item
