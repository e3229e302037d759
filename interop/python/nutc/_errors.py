"""What goes wrong."""


class Error(ValueError):
    """An input that cannot be read, or a signal that cannot be encoded."""


class OptionsError(Error):
    """Options that are out of range, that do not go together, or that ask for too low a bit rate."""


class DamageError(Error):
    """A stream that is damaged or cut off, from the byte `offset` and the time `seconds` on."""

    def __init__(self, message: str, offset: int = 0, seconds: float = 0.0) -> None:
        super().__init__(message)
        self.offset, self.seconds = offset, seconds


class NutcWarning(UserWarning):
    """Damage that was salvaged, or a doubt about how to read a file."""
