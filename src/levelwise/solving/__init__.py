"""From a project and the user's options to a checked result."""
