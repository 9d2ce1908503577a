# SPDX-License-Identifier: LGPL-2.1-or-later
"""Shows the search as it goes: a map that is redrawn on a terminal, and else a line at times."""
import shutil
import sys
import time

from . import coverage
from .search import Reading
from .sources import Source

TERMINAL_SECONDS, LOG_SECONDS = 0.1, 2.0


class Progress:
    def __init__(self, sources: list[Source]) -> None:
        self.total = max(source.count for source in sources)
        self.is_terminal = sys.stdout.isatty()
        self.frames = 0
        self.height = 0
        self.due = 0.0

    def advance(self, reading: Reading) -> None:
        self.frames += 1
        if time.monotonic() < self.due:
            return
        self.due = time.monotonic() + (TERMINAL_SECONDS if self.is_terminal else LOG_SECONDS)
        cells = [coverage.covered(track.distinct, reading.size) for track in reading.tracks]
        lines = [f"Frame {self.frames}" + (f" of {self.total}" if self.total >= self.frames else "")
                 + f": views {min(len(track.distinct) for track in reading.tracks)},"
                 f" coverage {min(each.mean() for each in cells):.0%}"]
        if self.is_terminal:
            now = [coverage.covered([] if corners is None else [corners], reading.size)
                   for corners in reading.latest]
            lines += coverage.side_by_side([coverage.draw(each, board, coverage.BOARD)
                                            for each, board in zip(cells, now)])
            # A line that wrapped could not be erased.
            lines = [line[:shutil.get_terminal_size().columns - 1] for line in lines]
            self.erase()
            self.height = len(lines)
        print("\n".join(lines), flush=True)

    def erase(self) -> None:
        if self.height:
            print(f"\r\033[{self.height}A\033[J", end="", flush=True)
        self.height = 0
