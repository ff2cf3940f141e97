"""Why a project cannot work: a small set of constraints that conflict, and single fixes."""

from levelwise.studies.conflicts.conflict import Conflict, Fix, Member
from levelwise.studies.conflicts.explaining import explain

__all__ = ["Conflict", "Fix", "Member", "explain"]
