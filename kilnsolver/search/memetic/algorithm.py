"""experimental"""

import os, json
from math import inf, exp, log
import numpy as np

from kilnsolver.problem.arrays import EMPTY
from kilnsolver.search.algorithms import Elite
from kilnsolver.search.dice import new_dice
from kilnsolver.search.memetic.annealing import Focus, Schedule, anneal, regrets
from kilnsolver.search.memetic.construction import adopt, fill, serve
from kilnsolver.search.memetic.levelling import level, shed
from kilnsolver.search.memetic.workspace import clear, new_workspace


def loguni(rng, a, b):
    return a * (b / a) ** rng.random()


class Memetic:
    def __init__(self, setup, island, state):
        self.setup, self.problem = setup, setup.problem
        self.work = new_workspace(self.problem)
        self.elite = Elite(state["slots"], state["units"], *state["merit"]) if state else None
        r = setup.relaxation
        self.guided = len(r.bounds) and setup.options.relaxation
        p = self.problem
        self.recipe = np.ones(p.clashes.shape[2], bool)
        if self.guided:
            self.recipe = r.recipes[0].copy()
            self.work.room_prices[:] = r.room_prices[0]
            self.work.gram_prices[:] = r.gram_prices[0]
            self.work.totals["mm3_price"] = r.mm3_prices[0]
            used = np.zeros(len(self.recipe), bool)
            used[p.pieces["family"][r.slots[0][r.slots[0] >= 0]]] = True
        for a, b in p.clashes:
            if (a & self.recipe).any() and (b & self.recipe).any():
                self.recipe &= ~(a if self.guided and (b & used).any() else b)
        self.all_wants = np.arange(len(p.wants))
        self.ranking = np.zeros(len(p.cars), np.int64)

    def open(self, slots, units, dice):
        clear(self.problem, self.work, self.recipe)
        adopt(self.problem, self.work, slots)
        serve(self.problem, self.work, self.all_wants, units, False, dice)

    def close(self):
        w = self.work
        merit = float(w.totals["merit"][0])
        slots = w.slots["piece"].copy()
        return Elite(
            slots,
            w.units.copy(),
            merit - self.problem.stay_bonus * int((slots == self.problem.slots["previous"]).sum()),
            merit,
        )

    def focus(self, k, kw, slots):
        p = self.problem
        a, b = np.zeros(len(p.pieces)), np.zeros(len(p.wants))
        regrets(p, self.work, a, b)
        k = min(int(k), int((a < inf).sum()))
        pieces = np.argsort(a)[:k]
        return Focus(
            slots, np.concatenate([pieces, np.full(1 + k // 6, EMPTY)]), np.argsort(b)[: int(kw)].copy()
        )

    def run(self, schedule, focus, dice):
        slots, units = (
            np.zeros(len(self.problem.slots), np.int32),
            np.zeros(len(self.problem.wants), np.int64),
        )
        best = anneal(self.problem, self.work, schedule, focus, slots, units, dice)
        if best > -inf:
            self.open(slots, units, dice)

    def evolve(self, rng):
        p, w, r = self.problem, self.work, self.setup.relaxation
        dice = new_dice(rng)
        S = len(p.slots)
        start = (
            self.elite[:2]
            if self.elite
            else (r.slots[0], r.units[0])
            if self.guided
            else (np.full(S, -1, np.int32), np.zeros(len(p.wants), np.int64))
        )
        self.open(*start, dice)
        unit = max(self.setup.bound, 1e-9) / max(1, S)
        if S:
            heat = unit * loguni(rng, 0.003, 0.1)
            self.run(
                Schedule(
                    300 * S,
                    (heat, heat / 5),
                    (2 * unit, 0.05 * unit),
                    (0.0, 0.0),
                    0.2,
                    0.5 if len(p.wants) else 0.0,
                ),
                self.focus(loguni(rng, 30, 300), loguni(rng, 30, 300), np.zeros(0, np.int64)),
                dice,
            )
        level(p, w, 100 * S, self.ranking, dice)
        shed(p, w, dice)
        serve(p, w, self.all_wants, np.ascontiguousarray(p.wants["most"]), True, dice)
        fill(p, w, np.argsort(-p.pieces["gain"]), True)
        child = self.close()
        self.receive(child)

    def receive(self, elite):
        if not self.elite or elite.merit >= self.elite.merit:
            self.elite = elite

    def best(self):
        return self.elite

    def state(self):
        return {"slots": self.elite.slots, "units": self.elite.units, "merit": np.array(self.elite[2:])}

    @classmethod
    def compile(cls, setup):
        cls(setup, 0, {}).evolve(np.random.default_rng(0))
