"""XML within limits, and without entities."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from lxml import etree

from levelwise.model.errors import InputError

MAX_TAGS = 15_000_000

Element = etree._Element
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _RootReached(Exception):
    pass


class _Nothing:
    """A target for the parser that builds no tree."""

    def close(self) -> None:
        pass


class _Prolog(_Nothing):
    """Stops the parser at the root, or before it reads any declaration."""

    def doctype(self, *_: object) -> None:
        raise InputError("the XML has a DOCTYPE or entities, which no planning tool writes")

    def start(self, *_: object) -> None:
        raise _RootReached


def parse_xml(data: bytes) -> Element:
    return _parsed(data, None)


def check_xml(data: bytes) -> None:
    """Refuses what `parse_xml` does, without the memory for a tree."""
    _parsed(data, _Nothing())


def _parsed(data: bytes, target: _Nothing | None) -> Any:
    if data.count(b"<") > MAX_TAGS:
        raise InputError(f"the XML is beyond the limit of {MAX_TAGS:,} tags")
    data = data.lstrip(b" \t\r\n")
    try:
        with suppress(_RootReached):
            etree.fromstring(data, _parser(_Prolog()))
        return etree.fromstring(data, _parser(target))
    except etree.XMLSyntaxError as error:
        cause = f"this is not well-formed XML: {error.msg}"
        if "Excessive depth" in error.msg:
            cause = "the nesting is beyond the limit of 256 levels"
        raise InputError(cause, line=error.lineno) from None


def _parser(target: Any) -> Any:
    return etree.XMLParser(resolve_entities=False, no_network=True, target=target)


def xml_safe(text: str) -> str:
    """With a blank for each character that XML cannot hold."""
    return _NOT_XML.sub(" ", text)
