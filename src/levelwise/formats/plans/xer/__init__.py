"""Primavera P6 exchange files (XER)."""
