"""Standard output and standard error, either of which may lead to a full disk or to nothing."""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, TextIO, cast

# The reader, such as `head`, has seen enough. Windows reports that as an invalid argument.
READER_LEFT = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)


class Guarded:
    """A stream whose failure is noted and not raised, so that the command still writes its files."""

    def __init__(self, stream: TextIO | None, tell: Callable[[OSError], None] | None = None) -> None:
        self._stream, self._tell, self._has_ended = stream, tell, False
        self.has_failed = False
        if isinstance(stream, io.TextIOWrapper):
            # To a file or a pipe, Windows would use a code page that lacks the minus sign and most names.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self._stream is not None:
            self._try(self._stream.write, text)
        elif text and not self._has_ended:
            self._end(OSError(errno.EBADF, "It is closed"))
        return len(text)

    def flush(self) -> None:
        if self._stream is not None:
            self._try(self._stream.flush)

    def _try(self, action: Callable[..., object], *text: str) -> None:
        try:
            if not self._has_ended:
                action(*text)
        except OSError as error:
            self._end(error)
            # Python would try what is left once more as it exits, and complain.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self.fileno())

    def _end(self, error: OSError) -> None:
        self._has_ended, self.has_failed = True, error.errno not in READER_LEFT
        if self.has_failed and self._tell:
            self._tell(error)


def _tell_of_lost_output(error: OSError) -> None:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    print(
        f"Error: Cannot write to standard output: {error.strerror}. The output is incomplete. "
        f"{'Free some space, or send' if is_full else 'Send'} it to another place.",
        file=sys.stderr,
    )


@contextlib.contextmanager
def guarded_streams() -> Iterator[Callable[[], bool]]:
    """Guard both. What this yields says whether anything that was printed has been lost."""
    results = Guarded(sys.stdout, _tell_of_lost_output)
    notes = Guarded(sys.stderr or io.StringIO())  # whoever closed it wants no notes

    def is_lost() -> bool:
        results.flush()
        notes.flush()
        return results.has_failed or notes.has_failed

    with contextlib.redirect_stdout(cast(TextIO, results)), contextlib.redirect_stderr(cast(TextIO, notes)):
        try:
            yield is_lost
        finally:
            is_lost()
