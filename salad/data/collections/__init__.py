"""Folders and zips of labelled series: the field's benchmarks, and users' own."""

from salad.data.collections.members import Collection, Member
from salad.data.collections.opening import load_member, open_collection

__all__ = ["Collection", "Member", "load_member", "open_collection"]
