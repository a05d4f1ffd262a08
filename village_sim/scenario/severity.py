"""How ill an event's cases become, and how far earlier immunity still protects people."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.limits import MAX_DAYS
from village_sim.scenario.parameters import Parameters, Share

OLDEST = 110
_MOST_PROTECTION = 0.99


def _in_order(ages: tuple[int, int]) -> tuple[int, int]:
    if ages[0] > ages[1]:
        raise ValueError("should give the youngest age and then the oldest, such as [18, 35]")
    return ages


Age = Annotated[int, Field(ge=0, le=OLDEST)]
Ages = Annotated[tuple[Age, Age], AfterValidator(_in_order)]
Factor = Annotated[float, Field(ge=0, le=100)]
Days = Annotated[float, Field(ge=0, le=MAX_DAYS)]
HalfLife = Annotated[float, Field(ge=0.1, le=1e6)]


class Severity(Parameters):
    """How ill an event's cases become. Each pathogen brings its own values."""

    age_bands: Annotated[tuple[Age, ...], About("Age bands")] = Field(default=(0,), min_length=1)
    """The youngest age in each band of ages, starting with 0. `admitted` and `died` have a value
    for each band."""
    admitted: Annotated[tuple[Share, ...], About("Admitted to hospital", SHARE)] = (0.0,)
    """For each age band, the share of infections that lead to hospital, among people with no
    immunity."""
    died: Annotated[tuple[Share, ...], About("Died", SHARE)] = (0.0,)
    """For each age band, the share of infections that lead to death, among people with no
    immunity."""
    factor: Annotated[Factor, About("Factor on severity")] = 1.0
    """Multiplies both `admitted` and `died`. Runs draw it from a range, because those rates are
    doubtful."""
    admission_factor: Annotated[Factor, About("Variant's factor on admissions")] = 1.0
    """Multiplies `admitted` alone, as for a milder or harsher variant."""
    death_factor: Annotated[Factor, About("Variant's factor on deaths")] = 1.0
    """Multiplies `died` alone, as for a milder or harsher variant."""
    if_vaccinated: Annotated[Share, About("Severity if vaccinated", SHARE), needs.VACCINES] = 1.0
    """The share of the risks of hospital and death that remains for a case who is vaccinated."""
    if_infected_before: Annotated[
        Share, About("Severity if infected before", SHARE), needs.EARLIER_INFECTIONS
    ] = 1.0
    """The share of the risks of hospital and death that remains for a case who has had the disease
    before."""
    if_both: Annotated[
        Share, About("Severity if both", SHARE), needs.VACCINES, needs.EARLIER_INFECTIONS
    ] = 1.0
    """The share of the risks of hospital and death that remains for a case who is vaccinated and
    has also had the disease before."""
    admission_delay_days: Annotated[Days, About("Symptoms to admission", "days")] = 6
    """The mean time from the first symptoms to admission to hospital."""
    hospital_days: Annotated[Days, About("Stay in hospital", "days")] = 8
    """The mean length of a stay in hospital."""
    ill_days: Annotated[Days, About("Too ill to work or compete", "days")] = 0
    """The mean time for which a case is too ill to leave their room, from the first symptoms.
    Without viral load it begins as the infectious stage ends, so it prevents no spread."""
    too_ill_share: Annotated[
        Share,
        About("Too ill to go out", SHARE),
        needs.key_is_on("severity.ill_days", "nobody is too ill to go out"),
    ] = 1.0
    """The share of cases with symptoms who are too ill to leave their room."""

    def mean_rates(self, ages: tuple[int, int]) -> tuple[float, float]:
        """Return the chances of admission and of death, for ages spread evenly over a range."""
        first, end = ages[0], ages[1] + 1
        bands = pairwise((*self.age_bands, OLDEST + 1))
        shares = [max(min(high, end) - max(low, first), 0) / (end - first) for low, high in bands]
        admitted, died = (
            sum(
                share * min(rate * factor * self.factor, 1)
                for share, rate in zip(shares, rates, strict=True)
            )
            for rates, factor in (
                (self.admitted, self.admission_factor),
                (self.died, self.death_factor),
            )
        )
        return admitted, died

    @model_validator(mode="after")
    def _has_a_rate_for_each_band(self) -> Self:
        if self.age_bands[0] or any(low >= high for low, high in pairwise(self.age_bands)):
            raise ValueError("age_bands must start at 0 and rise")
        if not len(self.age_bands) == len(self.admitted) == len(self.died):
            raise ValueError(
                f"admitted and died each need {len(self.age_bands)} values, as age_bands has"
            )
        return self


class Waning(Parameters):
    """How well vaccination and earlier infection protect people in an event, and for how long."""

    vaccination: Annotated[
        Share, About("Protection by vaccination", SHARE), needs.WANING_VACCINES
    ] = 0.0
    """The share of the hazard of infection that a vaccine stops, three months after the dose."""
    vaccination_half_life: Annotated[
        HalfLife, About("Half-life of a vaccine's protection", "months"), needs.WANING_VACCINES
    ] = 6
    """The time in which a vaccine's protection against infection halves."""
    infection: Annotated[
        Share, About("Protection by earlier infection", SHARE), needs.EARLIER_INFECTIONS
    ] = 0.0
    """The share of the hazard of infection that an earlier infection stops, three months after
    it."""
    infection_half_life: Annotated[
        HalfLife,
        About("Half-life of an infection's protection", "months"),
        needs.EARLIER_INFECTIONS,
    ] = 6
    """The time in which the protection from an earlier infection halves."""
    both: Annotated[
        Share, About("Protection by both", SHARE), needs.VACCINES, needs.EARLIER_INFECTIONS
    ] = 0.0
    """The share of the hazard that vaccination and an earlier infection stop together, three months
    after the later of them. It never counts for less than either alone."""
    both_half_life: Annotated[
        HalfLife, About("Half-life of that", "months"), needs.VACCINES, needs.EARLIER_INFECTIONS
    ] = 6
    """The time in which the protection from vaccination and earlier infection together halves."""

    def after(self, cause: str, months: float) -> float:
        """Return the protection some months after "vaccination", "infection" or "both"."""
        halvings = (months - 3) / getattr(self, f"{cause}_half_life")
        return min(float(getattr(self, cause) * 2**-halvings), _MOST_PROTECTION)
