"""Projects from files, and schedules back into them."""

from levelwise.formats.files import replacing, write_atomically
from levelwise.formats.reading import read
from levelwise.formats.schedules import read_schedule, read_schedule_rows, stored_settings
from levelwise.formats.writing import check_writable, write_project, write_result

__all__ = [
    "check_writable",
    "read",
    "read_schedule",
    "read_schedule_rows",
    "replacing",
    "stored_settings",
    "write_atomically",
    "write_project",
    "write_result",
]
