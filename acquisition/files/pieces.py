"""One time base from the pieces in which a format stores a channel."""

from collections.abc import Iterable

from acquisition.recording import EvenTime, Gap


def join_pieces(
    name: str, rate_hz: float, pieces: Iterable[tuple[float, int]], tolerance_s: float
) -> tuple[EvenTime, list[Gap]]:
    """``pieces`` are start times and numbers of samples. One that begins later than the last ended follows a gap."""
    runs: list[tuple[int, float]] = []
    gaps, index, end = [], 0, 0.0
    for start, count in pieces:
        own_end = runs[-1][1] + (index - runs[-1][0]) / rate_hz if runs else start
        if not runs:
            runs.append((0, start))
        elif start - end > tolerance_s and start > own_end:
            gaps.append(Gap(own_end, start - own_end, "not stored in the file", (name,)))
            runs.append((index, start))
        index, end = index + count, start + count / rate_hz
    return EvenTime(rate_hz, tuple(runs) or ((0, 0.0),)), gaps
