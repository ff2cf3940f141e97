"""The evaluation of investment projects (Schwindt 6.4)."""
