"""Consistency tests: lags that every feasible schedule meets (Schwindt 1.2.4 and 1.3.4).

A test is a kernel `test(matrix, usage, nodes)` that tightens a distance matrix in place, and
returns whether it did. It looks at a span of the nodes, so that a call is short. One that finds no
schedule marks the matrix, as `is_refuted` tells.
"""
