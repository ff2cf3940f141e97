"""The one project model, its schedules and objectives, and the checker that judges them."""
