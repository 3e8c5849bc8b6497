"""What a call can raise. Each text gives the cause and the cure."""


class Error(Exception):
    """A call failed. `code` is the daemon's, such as "too_large", or else a subclass's own."""

    code = "error"

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        self.code = code or self.code


class BadRequest(Error, ValueError):
    """An argument makes no sense."""

    code = "bad_request"


class Expired(Error):
    """The message waited until too little of its lifetime was left. It was not sent, unless this
    is a Timeout too: then the daemon had it, and did not say in time what became of it."""

    code = "expired"


class Unsupported(Error):
    """The daemon is too old for an option, or its mode cannot honour it. Nothing was sent."""

    code = "unsupported"


class Disconnected(Error, ConnectionError):
    """The daemon is out of reach, or went away during the call. The next call tries again."""

    code = "disconnected"


class Timeout(Error, TimeoutError):
    """What was waited for did not come in time."""

    code = "timeout"


class ExpiredUnanswered(Expired, Timeout):
    """The lifetime passed with no word from the daemon."""
