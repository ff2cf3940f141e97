"""Batching and batch scheduling in the process industries (Schwindt 6.3)."""
