"""Starts OxiDD within the address space that the process may use."""

import os
import sys
from typing import TypeVar

from oxidd.bdd import BDDManager
from oxidd.zbdd import ZBDDManager

Manager = TypeVar("Manager", BDDManager, ZBDDManager)

# OxiDD reserves 1 GiB of stack for each manager's thread. It recurses once for each variable.
_STACK_SETTING = "OXIDD_STACK_SIZE"
_LEAST_STACK, _STACK_PER_VARIABLE = 4 << 20, 2 << 10
# A node, its share of the unique table as that grows, and its share of the cache.
_BYTES_PER_NODE = 64
_FEWEST_NODES = 1 << 12


def new_manager(kind: type[Manager], variables: int, nodes: int, cached: int) -> Manager:
    """Under `ulimit -v` it may hold fewer nodes, since OxiDD aborts if memory is denied to it."""
    stack = _LEAST_STACK + _STACK_PER_VARIABLE * variables
    fitting = min(nodes, max(_FEWEST_NODES, (_address_space_left() - stack) // _BYTES_PER_NODE))
    is_ours = _STACK_SETTING not in os.environ
    os.environ.setdefault(_STACK_SETTING, str(stack))
    try:
        manager = kind(fitting, cached * fitting // nodes, 1)
    finally:
        if is_ours:
            os.environ.pop(_STACK_SETTING, None)
    manager.add_vars(variables)
    return manager


def _address_space_left() -> int:
    if sys.platform != "linux":
        return sys.maxsize
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    if limit == resource.RLIM_INFINITY:
        return sys.maxsize
    import psutil

    return limit - psutil.Process().memory_info().vms
