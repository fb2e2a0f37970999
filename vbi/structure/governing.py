"""Which of several outputs governs, whatever their order."""

from collections.abc import Sequence

from vbi.structure.bridge import Effect, Output

PRECEDENCE: tuple[Effect, ...] = ("stress", "moment", "shear", "reaction", "deflection", "torsion", "acceleration")
"""Effects in different units cannot be compared, so a bridge is judged by the first of these that it has."""


def ranked(outputs: Sequence[Output], peaks: Sequence[float]) -> list[int]:
    """The outputs' indices, from the governing one. `peaks` hold each one's largest effect, of either sign.

    Each effect's largest comes first, in order of precedence, then each one's second largest, and so on. So a table
    that is cut short keeps the worst of every effect. Names settle a tie, and an output that is nil comes last.
    """
    by_size = sorted(range(len(outputs)), key=lambda index: (-abs(peaks[index]), outputs[index].name))
    rivals = {effect: [index for index in by_size if outputs[index].effect == effect] for effect in PRECEDENCE}
    places = {
        index: (not peaks[index], place, precedence)
        for precedence, indices in enumerate(rivals.values())
        for place, index in enumerate(indices)
    }
    return sorted(places, key=places.__getitem__)


def governing(outputs: Sequence[Output], peaks: Sequence[float]) -> int:
    return ranked(outputs, peaks)[0]
