# SPDX-License-Identifier: MIT
"""The exceptions. Each has an errno, and a message that gives the cause and the remedy."""

import errno


class Error(OSError):
    """A failure of libpaneld or of the daemon, and the base of the other exceptions."""

    def __str__(self) -> str:
        return self.strerror or super().__str__()


class LibraryError(Error):
    """libpaneld is missing, or is older than this package."""


class DisconnectedError(Error, ConnectionError):
    """The daemon cannot be reached, or went away in the middle of the call."""


class TimedOutError(Error, TimeoutError):
    """A wait ran out, or the daemon did not answer or come back in time."""


class PermissionDeniedError(Error, PermissionError):
    """The socket or the request is not for this user."""


class InvalidArgumentError(Error, ValueError):
    """An argument has a value that the call does not take."""


class ArgumentTypeError(InvalidArgumentError, TypeError):
    """An argument has a type that the call does not take."""


class ClosedError(Error, ValueError):
    """The program has closed the connection or the surface."""


class NotFoundError(Error):
    """There is no such display, surface or button."""


class UnsupportedError(Error):
    """The wiring, the panel or this version of the daemon cannot do it."""


class StaleSurfaceError(Error):
    """The surface was removed or replaced. Close it and make a new one."""


_CLASSES: dict[int, type[Error]] = {
    errno.ECONNREFUSED: DisconnectedError,
    errno.ECONNRESET: DisconnectedError,
    errno.ENOTCONN: DisconnectedError,
    errno.EPIPE: DisconnectedError,
    errno.ETIMEDOUT: TimedOutError,
    errno.EACCES: PermissionDeniedError,
    errno.EINVAL: InvalidArgumentError,
    errno.ERANGE: InvalidArgumentError,
    errno.ENAMETOOLONG: InvalidArgumentError,
    errno.ENOENT: NotFoundError,
    errno.ENODEV: NotFoundError,
    errno.EOPNOTSUPP: UnsupportedError,
    errno.ESTALE: StaleSurfaceError,
}


def from_errno(code: int, message: str) -> Error:
    return _CLASSES.get(code, Error)(code, message)


def invalid(message: str) -> Error:
    return InvalidArgumentError(errno.EINVAL, message)


def wrong_type(expected: str, value: object) -> Error:
    return ArgumentTypeError(errno.EINVAL, f"expected {expected}, not {type(value).__name__} {value!r:.60}")


def closed(what: str) -> Error:
    return ClosedError(errno.EBADF, f"the {what} has been closed; make a new one")
