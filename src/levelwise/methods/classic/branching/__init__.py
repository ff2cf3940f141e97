"""Relaxation-based branch and bound (Schwindt, chapters 3 and 5)."""
