"""Time-constrained scheduling with a convexifiable objective (Schwindt 3.2.2 and 3.2.3)."""
