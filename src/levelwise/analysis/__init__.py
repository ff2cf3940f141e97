"""What follows from a project without searching: time windows, floats, bounds and tests."""
