"""Run a chain's program in the compiled kernel, on every core."""

import math
from copy import copy
from functools import lru_cache, partial
from typing import Any

import numpy as np

from epilib.common.threads import side_by_side
from epilib.simulation import kernel
from epilib.simulation.alias import alias_table
from epilib.simulation.chain import Chain, refuse_too_many
from epilib.simulation.lingering import Linger
from epilib.simulation.program import Program
from epilib.simulation.samplers import SCRATCH_ROWS, SPARE_LANES

LANES = 256  # particles × groups in a block
BLOCKS_PER_THREAD = 2  # with fewer, handing over the work costs more than it saves


class NumbaEngine:
    """As `NumpyEngine`. Threads share the particles in whole blocks."""

    def __init__(self, chain: Chain, dice: np.random.Generator, threads: int) -> None:
        self.chain, self.dice, self.threads = chain, dice, threads
        self.program = program = Program(chain)
        self.groups = groups = chain.problem.model.strata.width
        self.grows = any(exits.source is None for exits in chain.exits)
        self.block = max(LANES // groups, 4)
        self.fixed = self._shared(program.fixed, 1)[0]
        self.varying = self._shared(program.varying, chain.first_steps[-1])
        self.model = lru_cache(maxsize=16)(self._model)
        self.memory, self.linger = [self._memory() for _ in range(threads)], Linger()

    def twin(self, dice: np.random.Generator, threads: int) -> "NumbaEngine":
        """An engine that can run beside this one."""
        other = copy(self)
        other.dice, other.threads = dice, threads
        other.memory = [self._memory() for _ in range(threads)]
        return other

    def _memory(self) -> tuple[np.ndarray, ...]:
        """One thread's registers and scratch space."""
        lanes = self.block * self.groups + SPARE_LANES
        shapes = (self.program.registers, float), (SCRATCH_ROWS, float), (SCRATCH_ROWS, np.int32)
        return tuple(np.zeros((rows, lanes), kind) for rows, kind in shapes)

    def _shared(self, formulas: list[Any], steps: int) -> np.ndarray:
        """Steps × formulas × groups."""
        table = np.empty((steps, len(formulas), self.groups))
        for column, value in enumerate(self.chain.evaluate(formulas, np.arange(steps), None, None)):
            table[:, column] = value
        return table

    def _model(self, per_day: float) -> tuple[Any, ...]:
        """What the kernel needs to know of the model, at this length of step."""
        program, strata, groups = self.program, self.chain.problem.model.strata, self.groups
        chances, values = [], self._shared([formula for formula, _ in program.tabled], 1)[0, :, 0]
        for ((_, is_hazard), exits), value in zip(program.tabled.items(), values, strict=True):
            # A share is 0/0 when the exits that it chooses among are all closed.
            value = 0.0 if math.isnan(value) and not is_hazard else float(value)
            if not 0 <= value < (math.inf if is_hazard else 1 + 1e-12):
                self.chain.refuse(exits, 1)
            chances.append(-math.expm1(-value / per_day) if is_hazard else min(value, 1.0))
        rows = [alias_table(chance) for chance in chances]
        tables = np.empty((len(rows), max(map(len, rows), default=0)), np.int32)
        for table, row in zip(tables, rows, strict=True):
            table[: len(row)] = row
        contacts = np.array([matrix.values.T for matrix in strata.settings.values()], float)
        to = np.array([move.to for move in strata.moves], np.int64)
        return (
            *(program.instructions, program.first_stepwise, self.fixed),
            *(contacts.reshape(-1, groups, groups), to.reshape(-1, groups)),
            *(tables, np.array(chances, float)),
        )

    def advance(
        self, stop: int, states: Any, theta: Any, parents: Any, nudge: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        """See `NumpyEngine.advance`."""
        (steps, per_day), count, block = self.chain.steps(stop), len(parents), self.block
        theta = np.ascontiguousarray(theta.T)  # each parameter's values side by side
        results = np.empty_like(states), np.empty_like(theta)
        key = np.uint64(self.dice.bit_generator.random_raw())
        varying, before = self.varying[steps.start : steps.stop], (states, theta, parents, nudge)
        arguments = block, key, 1 / per_day, varying, self.model(per_day), before, results

        # A thread that has done its share takes the others' blocks, so a slow one holds nobody up.
        taken = np.zeros(-(-count // block), bool)
        parts = max(1, min(self.threads, len(taken) // BLOCKS_PER_THREAD))
        tasks = [
            partial(
                kernel.advance, len(taken) * part // parts, taken, *arguments, self.memory[part]
            )
            for part in range(parts)
        ]
        for fault in side_by_side(tasks, self.linger):
            if fault >= 0:
                register, group = divmod(fault, self.groups)
                self.chain.refuse(self.program.drawn_for[register], stop, group)
        if self.grows:
            refuse_too_many(results[0].max(), f"By day {self.chain.stops[stop]:g} a count")
        return results[0], results[1].T
