"""For a course: check an exercise on the spot, and set homework."""

from reliagrowth_kit.course._exercises import Verdict, check

__all__ = ["Verdict", "check"]
