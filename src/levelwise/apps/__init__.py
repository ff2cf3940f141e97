"""Applications: each builds a project from its own field's terms and solves it."""
