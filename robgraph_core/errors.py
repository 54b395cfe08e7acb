"""What RobGraph raises and warns with."""


class InputError(ValueError):
    """The data or the settings cannot be used. The message names the cause and the mend."""


class PenaltyTooSmallError(InputError):
    """The graph problem has no solution at this λ, or none that can be certified."""


class RobGraphWarning(UserWarning):
    """A result was produced, with something about it that the user should know."""
