"""What `outlook` returns."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from village_render.formats import format_hedged
from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page

NO_CHANGE, EXPECTED = "No change", "Expected"
_COUNTED = {
    "detected": "{} detections",
    "onsets": "{} onsets",
    "infections": "{} infections",
    "imported": "{} imported cases",
    "exposed": "a peak of {} people exposed",
    "infectious": "a peak of {} people infectious",
    "isolated": "a peak of {} people in isolation",
    "quarantined": "a peak of {} people in quarantine",
}


def is_above(band: Mapping[str, float], other: Mapping[str, float]) -> bool:
    """Return whether one band's median is higher than another's."""
    return band["median"] > other["median"]


class OutlookResult(Result):
    """The coming days. `scenario` has each fitted key at its median.

    The plan "Expected" allows that real outbreaks meet a response. In "No change" spread holds,
    and the other plans are set against that.

    Attributes:
        outlook: For each `plan`, `series` and `day`, the `median` in its 90% band, `low` to `high`.
        groups: Likewise for each `group` over all those days, if the scenario has groups.
        estimates: The fitted keys, as `infer` gives them; likewise `posterior` and `curves`.
        by_plan: Each series over all the days, and `r`. For a plan, also the infections
            `prevented`, its `extra_cost`, and the `chance` and `day` of passing each of `limits`.
            The `r` of "Expected" is that of the last day.
        changes: What each plan changes.
        recommended: The best plan, or None if none is within the limits or can be judged.
        nearest: If none is within the limits, the plan least likely to pass them.
        best: The best plan and those that cannot be told from it.
        undetected: Those now infected and not yet found, as `median`, `low` and `high`.
        imported_share: The share of the infections so far that were caught outside, likewise.
        chance_growing: The chance that there is an outbreak, and that its ℜ is above 1.
        fits: Whether the village's model can fit the counts.
    """

    command = "outlook"
    optional_tables = ("groups",)

    def word_answer(self) -> str:
        """Say what the coming days bring, and then what to do or what is hidden now."""
        facts = self.facts
        name, days = facts.get("series", "detected"), facts["days"]
        within = f"in the next {days} days" if days > 1 else "tomorrow"

        def coming(plan: str, words: str = "{}") -> str:
            total = facts["by_plan"][plan][name]
            middle = words.format(f"{total['median']:,}")
            return f"{middle} (90%: {total['low']:,} to {total['high']:,})"

        if EXPECTED not in facts["by_plan"]:  # as release 2 stored it
            return f"With no change, expect {coming(NO_CHANGE, _COUNTED[name])} {within}."
        expected = f"{coming(EXPECTED, _COUNTED[name])} {within}"
        if not facts["has_cases"]:
            first = (
                "No case has been counted, so there is no sign of an outbreak; with no change, "
                f"expect {coming(NO_CHANGE, _COUNTED[name])} {within}."
            )
        elif not facts["fits"]:
            return (
                "The model cannot fit these counts, so it cannot judge a plan. By the counts "
                f"alone, expect {expected} if the outbreak meets a response."
            )
        elif is_above(facts["by_plan"][EXPECTED][name], facts["by_plan"][NO_CHANGE][name]):
            first = (
                f"Expect {expected}, going by real outbreaks, most of which met a response. The "
                f"village's model gives only {coming(NO_CHANGE)} with no change, since it trusts "
                "the scenario and foresees no new cluster."
            )
        else:
            first = (
                f"Expect {expected} if the outbreak meets a response, as most do, and "
                f"{coming(NO_CHANGE)} if spread holds as it is."
            )
        return f"{first} {self._action() or self._hidden()}".strip()

    def _hidden(self) -> str:
        facts = self.facts
        if not facts["has_cases"]:
            return ""
        return (
            f"Those infected and not yet found number about {facts['undetected']['median']:,}, and "
            f"the chance that the outbreak is growing is {format_hedged(facts['chance_growing'])}."
        )

    def _action(self) -> str:
        if not self.facts["changes"]:
            return ""
        if nearest := self.facts["nearest"]:
            return self._without_a_plan(nearest)
        if (best := self.facts["recommended"]) is None:
            return "No plan is recommended, since the model cannot judge them."
        if best == NO_CHANGE:
            return "No plan is clearly better than no change over these days."
        plan = self.facts["by_plan"][best]
        prevented, cost = plan["prevented"], plan["extra_cost"]
        priced = ""
        if cost is not None:
            priced = f", and {'costs' if cost >= 0 else 'saves'} {abs(cost):,.0f}"
        tied = "".join(f' (or "{name}", which is as good)' for name in self.facts["best"][1:2])
        return (
            f'Begin "{best}"{tied} tomorrow: on average it prevents {prevented["mean"]:,.0f} '
            f"infections (90%: {prevented['low']:,} to {prevented['high']:,}){priced}."
        )

    def _without_a_plan(self, nearest: str) -> str:
        """Name the safest plan too, since finding fewer cases is one way to need fewer beds."""
        plans = self.facts["by_plan"]
        worst = max(plans[nearest]["limits"].values(), key=lambda limit: limit["chance"])
        text = (
            f'No plan stays within the limits: "{nearest}" comes nearest, and breaks the limit '
            f'"{worst["label"]}" in {format_hedged(worst["chance"])} of futures.'
        )
        prevented = {name: plans[name]["prevented"] for name in (nearest, *self.facts["changes"])}
        safest = max(prevented, key=lambda name: prevented[name]["mean"])
        if safest == nearest or prevented[safest]["low"] <= 0:
            return text
        return (
            f'{text} If you can raise them, "{safest}" prevents the most infections, '
            f"{prevented[safest]['mean']:,.0f} on average."
        )

    def brief(self) -> pd.DataFrame:
        """Return the totals under each plan."""
        from village_render.pages.outlook import totals_table

        return totals_table(self.facts)

    def page(self) -> "Page":
        """Return the bands, the plans and the fit."""
        from village_render.pages.outlook import outlook_page

        return outlook_page(self.outlook, self.groups, self.curves, self.estimates, self.facts)
