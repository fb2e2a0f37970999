"""Where the command starts, as `vbi` or as `python -m vbi`. It imports nothing slow before it listens for Ctrl-C."""

import gc
import signal
import sys


def main() -> None:
    """Run the command. After Ctrl-C it ends with status 130 and no traceback, wherever it was."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        # A compiled module that is stopped as it loads prints its own traceback.
        sys.excepthook = lambda *_: None
        raise KeyboardInterrupt

    def unraisable(lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception in a destructor or a callback, of which numba's compiler has many."""
        if not interrupted:
            sys.__unraisablehook__(lost)
        elif lost.exc_type is KeyboardInterrupt:
            import threading

            threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()

    # A shell has a job in the background ignore Ctrl-C.
    if listening := signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = unraisable
    try:
        from vbi.startup import shorten_start

        shorten_start()
        from vbi import cli

        cli.main()
    except BaseException:
        # A library may have turned the interruption into an error of its own.
        if interrupted:
            raise SystemExit(130) from None
        raise
    finally:
        gc.freeze()  # or Python would look through every object once more as it ends
        if listening:
            signal.signal(signal.SIGINT, signal.SIG_DFL)


if __name__ == "__main__":
    main()
