"""Runs calls in a second process, which may crash or hang without harm to the first.

A call and its answer travel as pickles through the worker's standard streams. `multiprocessing` does not fit
here: its workers inherit the server's streams, which carry LSP, and look for modules in the current folder.
"""

import faulthandler
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

T = TypeVar("T")

# With -P, a module in the current folder cannot stand in for one of ours.
COMMAND = (sys.executable, "-P", "-m", "musicxml_lsp.worker")
# With this niceness a worker gives way to the editor, and still gets on where the machine is busy.
_LOW_PRIORITY = 5


class WorkFailed(Exception):
    """A call got no result. The text is a sentence about the worker, or the traceback of the call."""


class _Died(WorkFailed):
    """The process ended, and not because we ended it."""


class Worker:
    """A process that starts with the first call, and starts again when it has gone.

    Any thread may use it. Calls run one at a time, each for at most `patience` seconds.
    """

    def __init__(self, name: str, patience: float, low_priority: bool = False) -> None:
        self._name, self._patience, self._low_priority = name, patience, low_priority
        self._process: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()

    def run(self, call: Callable[[], T]) -> T:
        """Wait for the result of the call, which like the call must be fit for pickling. Raises WorkFailed."""
        with self._turn:
            if self._process:
                # A process that has been waiting may have been killed for reasons other than this call.
                with suppress(_Died):
                    return self._ask(self._process, call)
            return self._ask(self._start(), call)

    def close(self) -> None:
        """End the process, and with it any call that is running."""
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:
                pass

    def _start(self) -> subprocess.Popen[bytes]:
        windows_priority = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
        try:
            process = self._process = subprocess.Popen(
                [*COMMAND, str(self._patience), str(_LOW_PRIORITY if self._low_priority else 0)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # Ctrl-C reaches the worker too, which would print a traceback.
                stderr=subprocess.DEVNULL,
                creationflags=windows_priority if self._low_priority else 0,
            )
        except OSError as error:
            raise WorkFailed(f"{self._name} did not start: {error.strerror}.") from error
        return process

    def _ask(self, process: subprocess.Popen[bytes], call: Callable[[], T]) -> T:
        assert process.stdin and process.stdout
        request, is_late = pickle.dumps(call), threading.Event()

        def give_up() -> None:
            is_late.set()
            process.kill()

        timer = threading.Timer(self._patience, give_up)
        timer.daemon = True
        timer.start()
        try:
            # It is pickled twice, so that a call that cannot be unpickled leaves nothing in the pipe.
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            result, failure = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            was_closed = self._process is not process
            self.close()
            if is_late.is_set():
                raise WorkFailed(f"{self._name} took too long.") from error
            raise (WorkFailed if was_closed else _Died)(f"{self._name} stopped.") from error
        finally:
            timer.cancel()
        if failure:
            raise WorkFailed(failure)
        return cast(T, result)


def serve() -> None:
    """Answer calls until standard input ends, as it does when the parent process has gone."""
    patience, niceness = float(sys.argv[1]), int(sys.argv[2])
    # The answers get standard output to themselves. Whatever a library prints goes to standard error.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    if sys.platform != "win32":
        os.nice(niceness)
    with suppress(EOFError):
        while request := pickle.load(sys.stdin.buffer):
            # This ends a worker that hangs, even in native code, after the parent that would kill it has gone.
            faulthandler.dump_traceback_later(2 * patience, exit=True)
            try:
                answer = pickle.dumps((pickle.loads(request)(), None))
            except Exception:
                answer = pickle.dumps((None, traceback.format_exc()))
            faulthandler.cancel_dump_traceback_later()
            answers.write(answer)
            answers.flush()


if __name__ == "__main__":
    serve()
