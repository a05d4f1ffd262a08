"""Running a few plans, and what can be said of them beyond chance and what has no price."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from village_sim.evaluating import ranking
from village_sim.evaluating.design import Design
from village_sim.evaluating.evaluate import evaluate
from village_sim.evaluating.limits import breaks, limits_of, overshoot
from village_sim.evaluating.plan_diff import blind_spots, settings_of
from village_sim.evaluating.priors import Prior
from village_sim.evaluating.ranking import Priced, Sample
from village_sim.evaluating.store import Columns, Store
from village_sim.evaluating.workers import Pool
from village_sim.intervals import proportion_interval
from village_sim.model.engines import replay_fault
from village_sim.model.outcomes import cost_of
from village_sim.model.shortage import fault_notes
from village_sim.notes import Note, code_of, listed
from village_sim.progress import Progress
from village_sim.results.plans import COMPARED

MOST_WALKS = 80  # of a plan that replay gets wrong: enough to show a chance under 5%


def run_plans(
    design: Design,
    counts: Sequence[int],
    priors: Sequence[Prior],
    pool: Pool,
    progress: Progress,
    walks: int,
) -> tuple[list[Columns], list[str], list[int]]:
    """Return each plan's runs, notes on the engine, and the plans whose runs cannot be trusted.

    A plan that replay gets wrong is walked, at most `walks` times. With none, it is replayed.
    """
    faults = {}
    for index in range(len(design)) if design.engine == "replay" else ():
        if fault := replay_fault(design.scenario(index), progress, design.base):
            faults[index] = fault
    engines = ["walk" if walks and i in faults else str(design.engine) for i in range(len(design))]
    counts = [min(n, walks) if walks and i in faults else n for i, n in enumerate(counts)]
    store = Store()
    for engine in dict.fromkeys(engines):
        wanted = {i: range(count) for i, count in enumerate(counts) if engines[i] == engine}
        own = design if engine == design.engine else replace(design, engine=engine)
        evaluate(own, wanted, priors, pool, store, progress)
    names = listed(f'"{design.names[index]}"' for index in faults)
    notes: list[str] = [
        Note(code_of(note), f"For {names}: {note}")
        for note in fault_notes(next(iter(faults.values()), None), "walk" if walks else "replay")
    ]
    runs = [store.rows(engines[index], index, count) for index, count in enumerate(counts)]
    return runs, notes, [] if walks else list(faults)


class Comparison:
    """Plans that have been run.

    Attributes:
        samples: By column of plans.csv, that outcome of each plan.
        rows: Each plan's means, chances and differences from the first, with their intervals.
        fitting: The plans whose every chance of breaking a limit is clearly under that allowed.
        blind: Notes on differences between the plans whose harm the model cannot show.
    """

    def __init__(
        self,
        design: Design,
        runs: list[Columns],
        doubtful: Sequence[int] = (),
        parts: Sequence[int] | None = None,
    ) -> None:
        """`doubtful` plans cannot fit. After a search, `parts` counts each plan's options."""
        self.design, self.runs, self.names = design, runs, list(design.names)
        self.scenarios = [design.scenario(index) for index in range(len(design))]
        self.prices = ranking.prices_of(self.scenarios)
        self.has_prices, self._parts = any(self.prices), parts
        self.chance, large = design.base.limits.chance, design.base.large_outbreak_size
        self.limits = [limits_of(scenario, large) for scenario in self.scenarios]
        for rows, prices, limits in zip(runs, self.prices, self.limits, strict=True):
            if self.has_prices:
                rows["cost"] = cost_of(rows, prices)
            rows.update({name: over.astype(float) for name, over in breaks(limits, rows).items()})
        self.chances = list(dict.fromkeys(each.chance for own in self.limits for each in own))
        columns = {name: column for name, (column, _) in COMPARED.items()}
        self.samples = {
            name: [ranking.sample_of(rows, rows[column]) for rows in runs]
            for name, column in (columns | {name: name for name in self.chances}).items()
        }
        self.rows = [self._estimates(index) for index in range(len(runs))]
        self.blind = blind_spots(self.scenarios)
        self.can_be_judged = not (self.blind or doubtful)
        self.walked = [bool(np.isnan(rows["recording"][0])) for rows in runs]
        self.fitting = [
            index
            for index, (row, limits) in enumerate(zip(self.rows, self.limits, strict=True))
            if index not in doubtful and all(row[f"{x.chance}_high"] < self.chance for x in limits)
        ]
        self._priced = [
            Priced(row, prices, settings_of(scenario), row["infections"] / scenario.population)
            for row, prices, scenario in zip(self.rows, self.prices, self.scenarios, strict=True)
        ]
        self._scores = [
            self.samples[name] for name in ("infections", "cost")[: 1 + self.has_prices]
        ]

    @cached_property
    def lightest(self) -> list[int]:
        """Of the plans that fit, the one of least cost or burden, then those that tie with it."""
        among, parts = self.fitting, self._parts or [0] * len(self.runs)
        if among and not self.has_prices:
            fewest = min(parts[index] for index in among)
            among = [index for index in among if parts[index] == fewest]
        scores = [
            ranking.sample_of(self.runs[i], ranking.score_of(self.runs[i], self.prices[i]))
            for i in among
        ]
        tied = [among[place] for place in ranking.lowest(scores)]
        # Of those, the safest is first. A part that buys nothing is not worth having.
        safest = [tied[at] for at in ranking.lowest([self.samples["infections"][i] for i in tied])]
        return sorted(tied, key=lambda index: (index not in safest, parts[index]))

    def unpriced(self, index: int, rivals: Sequence[int]) -> list[str]:
        """Return what a plan asks more of than some rivals, and does not pay for."""
        pairs = [(self._priced[index], self._priced[other]) for other in rivals]
        found = (ranking.unpriced_burdens(*p) or ranking.unpriced_levers(*p) for p in pairs)
        return list(dict.fromkeys(x for labels in found for x in labels)) if self.has_prices else []

    def pays_more(self, index: int, other: int) -> bool:
        """Return whether a plan asks more than another of some burden that has a price."""
        heavier = ranking.heavier_burdens(self._priced[index], self._priced[other])
        return any(self.prices[index].get(price) for price in heavier)

    @cached_property
    def hidden(self) -> list[str]:
        """What has no price, and keeps the lightest plan that fits from being called cheapest."""
        return self.unpriced(self.lightest[0], self.fitting) if self.lightest else []

    @property
    def recommended(self) -> int | None:
        """The plan to choose. A search has only the options that it was offered, priced or not."""
        if not self.can_be_judged or not self.lightest or (self.hidden and self._parts is None):
            return None
        return self.lightest[0]

    @property
    def nearest(self) -> int:
        """The plan that comes nearest to keeping its limits."""
        pairs = zip(self.limits, self.runs, self.rows, strict=True)
        gaps = [
            (overshoot(limits, runs, self.chance), r["infections"]) for limits, runs, r in pairs
        ]
        return gaps.index(min(gaps))

    def beaten_by(self, index: int) -> str:
        """Return the cheapest plan that is clearly safer or cheaper than one, and no worse."""
        better = [
            other
            for other in range(len(self.runs) if self.has_prices and self.can_be_judged else 0)
            if all(ranking.is_no_higher(each[other], each[index]) for each in self._scores)
            and any(ranking.is_lower(each[other], each[index]) for each in self._scores)
            and (other in self.fitting or index not in self.fitting)
            and not self.unpriced(other, [index])
        ]
        return self.names[min(better, key=lambda i: self.rows[i]["cost"])] if better else ""

    def tied_with(self, index: int) -> str:
        """Return the plans that cannot be told from one, on infections or on any cost."""
        return "; ".join(
            name
            for other, name in enumerate(self.names)
            if other != index
            and all(len(ranking.lowest([each[index], each[other]])) == 2 for each in self._scores)
        )

    def _estimates(self, index: int) -> dict[str, Any]:
        row: dict[str, Any] = {"plan": self.names[index]}
        for name, each in self.samples.items():
            sample: Sample = each[index]
            is_chance = name in self.chances and not np.isnan(sample.values).any()
            own = proportion_interval(sample.values) if is_chance else sample.mean
            own = own._replace(low=np.maximum(own.low, 0))
            paired = ranking.difference(sample, each[0])
            for prefix, estimate in ((name, own), (f"{name}_difference", paired)):
                columns = (prefix, f"{prefix}_low", f"{prefix}_high")
                row |= dict(zip(columns, np.round(estimate, 6), strict=True))
        return row
