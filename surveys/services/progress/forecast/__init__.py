"""The forecast on the progress board: how much more fishing each size group needs."""

from surveys.services.progress.forecast.board import (
    DEFAULT_PRECISION,
    PRECISIONS,
    board_as_dict,
    build_board,
)

__all__ = ["DEFAULT_PRECISION", "PRECISIONS", "board_as_dict", "build_board"]
