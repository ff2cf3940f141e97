"""Dated plans: planners' files, their exact dates, and their way to the solver and back."""
