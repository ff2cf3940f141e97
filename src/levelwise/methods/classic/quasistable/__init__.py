"""Leveling on the quasistable schedules, among which is an optimal one (Schwindt, chapter 4)."""
