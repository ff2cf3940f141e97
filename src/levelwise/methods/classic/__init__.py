"""Declares this package's methods."""

from levelwise.methods.plug import Method

METHODS: tuple[Method, ...] = ()
