"""Make-to-order scheduling and small-batch production planning (Schwindt 6.1 and 6.2)."""
