"""The process that checks closed scores. It answers pickled calls until its standard input ends."""

import os
import pickle
import sys
import traceback

LENGTH_BYTES = 8
# It gives way to the editor and the server, and still gets on where the machine is busy.
_NICENESS = 5


def main() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    if sys.platform != "win32":
        os.nice(_NICENESS)
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            answer = pickle.dumps((pickle.load(sys.stdin.buffer)(), None))
        except Exception:
            answer = pickle.dumps((None, traceback.format_exc()))
        try:
            answers.write(len(answer).to_bytes(LENGTH_BYTES) + answer)
            answers.flush()
        except OSError:
            os._exit(0)


if __name__ == "__main__":
    main()
