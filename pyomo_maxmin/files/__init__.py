"""Instances and results in files, tables and graphs."""

from .reading import load_allocation, load_outcome, load_result, read, read_as, with_goal
from .saving import conflict_json, kind, result_json, save_instance, save_result, table_remarks

__all__ = [
    "conflict_json",
    "kind",
    "load_allocation",
    "load_outcome",
    "load_result",
    "read",
    "read_as",
    "result_json",
    "save_instance",
    "save_result",
    "table_remarks",
    "with_goal",
]
