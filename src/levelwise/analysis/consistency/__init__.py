"""Consistency tests: lags that every feasible schedule meets (Schwindt 1.2.4 and 1.3.4).

A test is a kernel `test(matrix, usage)` that tightens a distance matrix in place, and returns
whether it did. One that finds no schedule marks the matrix, as `is_refuted` tells.
"""
