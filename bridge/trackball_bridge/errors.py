"""The one exception for failures that a user can mend."""


class TrackballError(Exception):
    """An expected failure: what went wrong, and what to do about it. Both are whole sentences."""

    def __init__(self, cause: str, cure: str = "") -> None:
        super().__init__(cause, cure)
        self.cause = cause
        self.cure = cure

    def __str__(self) -> str:
        return f"{self.cause} {self.cure}".rstrip()
