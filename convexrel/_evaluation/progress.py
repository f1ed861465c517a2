"""The progress bar."""

import sys
import threading
import time
from typing import Any

_QUIET_SECONDS = 2.0  # shorter work gets no bar unless one is asked for
_SECONDS_BETWEEN_DRAWS = 0.25


class Progress:
    """Counters that the evaluator sets, and a thread that draws them, also during a long call."""

    def __init__(self, wanted: bool | None) -> None:
        self.calls = self.reused = self.failed = 0
        self.estimate: tuple[str, float] | None = None
        self._wanted = wanted
        self._ended = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        """Begin to draw, if a bar is wanted or there is a terminal or a notebook."""
        if self._wanted or (self._wanted is None and _is_watched()):
            self._thread = threading.Thread(target=self._draw, daemon=True)
            self._thread.start()

    def close(self) -> None:
        """Draw the final counts, and leave them on the screen."""
        self._ended.set()
        if self._thread:
            self._thread.join()

    def _text(self, seconds: float) -> str:
        from tqdm import tqdm

        parts = [f"{self.calls} call{'s' * (self.calls != 1)}"]
        parts += [f"{self.reused} reused"] if self.reused else []
        parts += [f"{self.failed} failed"] if self.failed else []
        parts += ["{} {:.6g}".format(*self.estimate)] if self.estimate else []
        return f"{', '.join(parts)} [{tqdm.format_interval(seconds)}]"

    def _draw(self) -> None:
        start = time.monotonic()
        if not self._wanted and self._ended.wait(_QUIET_SECONDS):
            return
        from tqdm import tqdm

        # A search does not know how many calls it will take, so the bar has no end to show.
        bar: Any
        with tqdm(desc=self._text(time.monotonic() - start), bar_format="{desc}") as bar:
            while not self._ended.wait(_SECONDS_BETWEEN_DRAWS):
                if (text := self._text(time.monotonic() - start)) != bar.desc:
                    bar.set_description_str(text)
            bar.set_description_str(self._text(time.monotonic() - start), refresh=False)


def _is_watched() -> bool:
    """Whether there is a terminal or a notebook."""
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False
