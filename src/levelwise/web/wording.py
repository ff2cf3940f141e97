"""The library's messages in the words of the page, whose reader has no command line."""

from __future__ import annotations

import re

_LABELS = {
    "--start": "“Start date”",
    "--week": "“Working week”",
    "--holidays": "“Public holidays”",
    "--sheet": "“Sheet”",
    "--date-order": "“Order in dates”",
    "--decimal": "“Decimal mark”",
    "--encoding": "“Text encoding”",
    "--skip-rows": "“Rows to leave out”",
    "--skip-cells": "“Cells to leave out”",
    "--project": "“Project”",
    "--status-date": "“Status date”",
    "--column": "the list above the column",
    "--capacity": "“Limits”",
    "--resources": "the ticked resources",
    "--keep-finish": "“Keep my finish”",
    "--update-dates": "“Replace the dates”",
}


def plain(message: str) -> str:
    """With the page's label in place of each option, and beginning with a capital."""
    message = message.replace(" (see --step)", "").replace("--project all", "“All”")
    message = re.sub(r"(?<!\S)--[a-z-]+", lambda found: _LABELS.get(found[0], found[0]), message)
    is_word = re.match(r"[a-z]+ ", message)
    return message[:1].upper() + message[1:] if is_word else message
