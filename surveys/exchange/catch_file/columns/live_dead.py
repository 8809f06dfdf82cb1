"""Live-dead histories, which are refused before anything is asked about them."""

import re

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.problems import Findings
from surveys.exchange.catch_file.columns.cells import LIVE_DEAD, history_digits, spells_live_dead
from surveys.exchange.catch_file.columns.guess import FileColumn


def refuse_live_dead(
    sources: list[FileColumn], options: Options, line: int | None, findings: Findings
) -> None:
    for source in (source for source in sources if source.field == "history"):
        histories = {history_digits(text.strip()) for text in source.texts} - {""}
        if histories and all(map(spells_live_dead, histories)):
            message = LIVE_DEAD
        elif not options.shape and _pair_live_with_dead(histories):
            message = f"{LIVE_DEAD} If every digit is a live capture, give --shape histories."
        else:
            continue
        findings.fault(message, line, heading=source.heading)
        findings.stop_at_faults()


def _pair_live_with_dead(histories: set[str]) -> bool:
    """In pairs of live and dead, no fish is first seen dead, and none is seen after its death."""
    if len(set(map(len, histories))) != 1 or not all(
        re.fullmatch("([01]{2})+", h) for h in histories
    ):
        return False
    seen = {tuple(i for i, digit in enumerate(history) if digit == "1") for history in histories}
    seen -= {()}
    deaths = [places for places in seen if any(place % 2 for place in places)]
    last_only = all(len(p) > 1 and not any(place % 2 for place in p[:-1]) for p in deaths)
    return (
        len({places[0] for places in seen}) > 1 and len(deaths) > 1 and len(seen) > 3 and last_only
    )
