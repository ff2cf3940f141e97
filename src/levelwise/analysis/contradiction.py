"""A proof that no schedule exists."""

from levelwise.model.errors import LevelwiseError


class Contradiction(LevelwiseError):
    """Constraints that cannot all hold. For lags and dates, `excess` is the overrun in steps."""

    def __init__(
        self, message: str, activities: tuple[str, ...] = (), excess: float | None = None
    ) -> None:
        super().__init__(message)
        self.activities = activities
        self.excess = excess
