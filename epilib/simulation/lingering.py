"""Keep a thread awake between one day's work and the next, as waking it takes about as long."""

from typing import Any

from epilib.simulation.compiling import compiled

PATIENCE = 1_000_000  # turns of a loop: about a millisecond
REST = 20  # chances to linger that are passed over after doing so in vain


class Linger:
    """For `side_by_side`. On a busy machine it would hold others up, so it learns to give way."""

    def __init__(self) -> None:
        self.resting = 0

    def __call__(self, bell: Any) -> None:
        """Wait a moment for `bell[0]` to be set."""
        if self.resting > 0:
            self.resting -= 1
        elif not _rings_soon(bell):
            self.resting = REST


@compiled
def _rings_soon(bell: Any) -> bool:
    # The compiler cannot tell that the count is not the bell, so it reads the bell at every turn.
    count = len(bell) - 1
    bell[count] = 0
    while bell[0] == 0 and bell[count] < PATIENCE:
        bell[count] += 1
    return bell[0] != 0
