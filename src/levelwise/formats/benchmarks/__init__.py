"""The research community's instance formats."""
