# SPDX-License-Identifier: LGPL-2.1-or-later
"""The chessboard's dimensions, and its drawing for a printer."""
from dataclasses import dataclass

MIN_CORNERS = 3
MARGIN_MM = 10


@dataclass(frozen=True)
class Board:
    columns: int  # of inner corners
    rows: int
    square: float  # metres

    def __str__(self) -> str:
        return f"{self.columns}x{self.rows}"

    def meanings(self) -> list["Board"]:
        """This board, and the one that was meant if its squares were counted."""
        inner = Board(self.columns - 1, self.rows - 1, self.square)
        return [self, inner] if min(inner.columns, inner.rows) >= MIN_CORNERS else [self]

    def sheet_mm(self) -> tuple[float, float]:
        return (1000 * self.square * (self.columns + 1) + 2 * MARGIN_MM,
                1000 * self.square * (self.rows + 1) + 2 * MARGIN_MM)

    def svg(self) -> str:
        side = 1000 * self.square
        width, height = self.sheet_mm()
        squares = "".join(
            f'<rect x="{MARGIN_MM + column * side:g}" y="{MARGIN_MM + row * side:g}"'
            f' width="{side:g}" height="{side:g}"/>\n'
            for row in range(self.rows + 1) for column in range(row % 2, self.columns + 1, 2))
        return (f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}mm" height="{height:g}mm"'
                f' viewBox="0 0 {width:g} {height:g}">\n'
                f'<rect width="{width:g}" height="{height:g}" fill="white"/>\n{squares}'
                f'<text x="{MARGIN_MM}" y="{height - 1:g}" font-size="3" fill="grey">'
                f'--board {self} --square {self.square:g}</text>\n</svg>\n')
