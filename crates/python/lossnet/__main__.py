"""The `lossnet` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python would only note Ctrl-C for later; the command installs its own handler.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(sys.argv))


if __name__ == "__main__":
    main()
