"""Projects from files, and schedules back into them."""
