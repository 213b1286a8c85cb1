"""A cached property for objects of which each thread makes its own."""

import functools
from typing import TYPE_CHECKING


class _CachedProperty(functools.cached_property):
    """Two threads that ask one object at once may both compute the value.

    Python 3.11's own holds one lock for all objects of a class while it computes, so that threads take turns.
    Python 3.12 dropped that lock.
    """

    def __get__(self, instance, owner=None):  # type: ignore[no-untyped-def]
        if instance is None:
            return self
        value = vars(instance)[self.attrname] = self.func(instance)
        return value


if TYPE_CHECKING:
    from functools import cached_property
else:
    cached_property = _CachedProperty

__all__ = ["cached_property"]
