"""The pathogen: the course of an infection, and the viral load that may stand in for its stages."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from village_sim.scenario import needs
from village_sim.scenario.about import SHARE, About
from village_sim.scenario.limits import MAX_DAYS
from village_sim.scenario.parameters import InForce, Lowered, Parameters, Share, percent

MAX_HAZARD = 30
STUDY_BETA, STUDY_CONTACTS = 0.29, 11.0

GammaShape = Annotated[float, Field(ge=0.01, le=10_000)]
Duration = Annotated[float, Field(ge=0.01, le=MAX_DAYS)]
Load = Annotated[float, Field(ge=0, le=12)]  # log₁₀ RNA copies a millilitre
_SET_BY_BETA = needs.Need(
    "the rate of spread follows from an ℜ₀, and not from disease.beta",
    lambda run, disease: (
        disease.r0 is None and (not run.scenario.is_event or "beta" in disease.model_fields_set)
    ),
)


class Disease(Parameters):
    """How fast the disease spreads, how long its stages last, and who has it at opening."""

    beta: Annotated[float, About("Transmission rate β")] = Field(default=STUDY_BETA, ge=0, le=100)
    """The rate of transmission, β: how many people a case in the exposed stage infects in a day, if
    they have `reference_contacts`. In an event, it multiplies the pathogen's strength by β/0.29."""
    r0: Annotated[float | None, About("ℜ₀", example=3)] = Field(default=None, ge=0, le=100)
    """ℜ₀ at this site: how many people one case infects by all routes, at the baseline's contacts
    and with no measures. Give it in place of `beta`."""
    standard_r0: Annotated[float | None, About("Standard ℜ₀", example=8)] = Field(
        default=None, ge=0, le=100
    )
    """In an event, how many people one case infects if everyone lives one fixed standard day. It
    sets the pathogen's strength, which is then the same at every site."""
    growth_rate: Annotated[float | None, About("Growth of cases", "a day", example=0.1)] = Field(
        default=None, ge=-10, le=10
    )
    """The rate a day at which cases grow, at `reference_contacts` and with no response. Give it in
    place of `beta`. At 0.1, cases double in a week."""
    beta_from: Annotated[str | None, About("Country of the fit", example="Italy")] = None
    """A country whose first wave of COVID-19 sets `beta`. The fits come from a bundled table."""
    carry_over: Annotated[
        Literal["growth", "beta"],
        Lowered,
        About("Carried over"),
        needs.key_is_on("disease.beta_from", "β is not taken from a country"),
    ] = "growth"
    """What `beta_from` takes from the country. "growth" finds the β at which the village's cases
    grow as fast as the country's did. "beta" copies the country's β, as the source study did, which
    grows faster here because the exposed transmit too."""
    reference_contacts: Annotated[float, About("Reference contacts a day"), _SET_BY_BETA] = Field(
        default=12, ge=0.1, le=768
    )
    """The contacts a day to which `beta` refers. The hazard of one contact with an exposed person
    is β₁ = beta / reference_contacts."""
    infectious_ratio: Annotated[
        float, About("Infectiousness after onset, relative to before"), needs.STAGES
    ] = Field(default=0.5, ge=0, le=1_000)
    """How infectious a case is in the infectious stage, compared with the exposed stage before it.
    The hazard of one contact is then β₂ = infectious_ratio × β₁."""
    exposed_infectiousness: Annotated[
        Share, About("Infectiousness before onset", SHARE), needs.STAGES
    ] = 1.0
    """Multiplies the hazard in the exposed stage alone. At 0 a case infects nobody in that stage,
    as with influenza."""
    incubation_days: Annotated[Duration, About("Incubation", "days"), needs.STAGES] = 5
    """The mean time from infection to the infectious stage. A case is called exposed during it."""
    infectious_days: Annotated[
        Duration | None, About("Infectious period", "days", example=4), needs.STAGES
    ] = None
    """The mean length of the infectious stage, unless the case is found sooner. At its end, those
    with symptoms are isolated and the rest recover."""
    initial_infectious: Annotated[int, About("Infectious at opening", "people", role="setting")] = (
        Field(default=1, ge=0)
    )
    """The number of people who are in the infectious stage on day 0."""
    initial_exposed: Annotated[int, About("Exposed at opening", "people", role="setting")] = Field(
        default=0, ge=0
    )
    """The number of people who are in the exposed stage on day 0."""
    incubation_shape: Annotated[GammaShape, About("Shape of the incubation time"), needs.STAGES] = (
        1.0
    )
    """How alike cases are in their time in the exposed stage, as the shape of a gamma distribution.
    At 1 the times are exponential, and higher values make them more alike."""
    infectious_shape: Annotated[GammaShape, About("Shape of the infectious time"), needs.STAGES] = (
        1.0
    )
    """How alike cases are in their time in the infectious stage, as the shape of a gamma
    distribution. At 1 the times are exponential, and higher values make them more alike."""
    dispersion: Annotated[GammaShape | None, About("Dispersion k", example=0.2)] = None
    """How alike cases are in infectiousness, as the shape k of a gamma distribution. At 0.2, a few
    superspreaders cause most infections. If it is not set, it adds no variation."""
    asymptomatic_share: Annotated[Share, About("Asymptomatic cases", SHARE)] = 0.0
    """The share of cases who never have symptoms. Unless a test finds them, they recover
    unnoticed."""
    asymptomatic_infectiousness: Annotated[
        Share,
        About("Asymptomatic infectiousness", SHARE),
        needs.key_is_on("disease.asymptomatic_share", "every case has symptoms"),
    ] = 1.0
    """How infectious a case without symptoms is, in both stages, compared with other cases."""
    respiratory: Annotated[bool, About("Spread by breathing")] = True
    """Whether the disease spreads by breathing. If not, as with norovirus, masks, air and spacing
    do nothing against it."""

    @property
    def initial_cases(self) -> int:
        """People infected on day 0."""
        return self.initial_infectious + self.initial_exposed

    @property
    def beta_per_contact(self) -> float:
        """The ODE's hazard a contact. An event's is the one that gives its ℜ₀ at 11 contacts."""
        if self.standard_r0 is None:
            return self.beta / self.reference_contacts
        r0 = self.standard_r0 * self.beta / STUDY_BETA if self.r0 is None else self.r0
        days = self.infectious_days_in_all(0)
        return r0 / (STUDY_CONTACTS * days) if days else 0.0

    @property
    def exposed_hazard(self) -> float:
        """β₁, per contact."""
        return self.exposed_infectiousness * self.beta_per_contact

    @property
    def infectious_hazard(self) -> float:
        """β₂, per contact."""
        return self.infectious_ratio * self.beta_per_contact

    def with_recovery(self, removal_rate: float) -> float:
        """Return the rate of leaving I, where recovery competes with a rate of detection."""
        return removal_rate + (1 / self.infectious_days if self.infectious_days else 0)

    def infectious_days_in_all(self, removal_rate: float) -> float:
        """Return what a case gives off in both stages, in days at β."""
        rate = self.with_recovery(removal_rate)
        in_i = self.infectious_ratio / rate if rate else self.infectious_ratio and math.inf
        return self.exposed_infectiousness * self.incubation_days + in_i

    def beta_for_growth(self, rate: float, removal_rate: float) -> float:
        """Return the β at which the ODE grows at a rate, or 0 if it cannot fall that fast."""
        onset = 1 / self.incubation_days
        removal = self.with_recovery(removal_rate)
        if rate <= -min(onset, removal):
            return 0.0
        stages = self.exposed_infectiousness + self.infectious_ratio * onset / (rate + removal)
        return (rate + onset) / stages if stages else 0.0

    def in_force(self) -> InForce:
        """Yield the ways in which cases differ from the ODE's."""
        if self.asymptomatic_share:
            weaker = f"{percent(self.asymptomatic_infectiousness)} of the infectiousness"
            yield "asymptomatic cases", f"{percent(self.asymptomatic_share)} of cases, at {weaker}"
        if (self.incubation_shape, self.infectious_shape) != (1, 1):
            shapes = f"{self.incubation_shape:g} in E and {self.infectious_shape:g} in I"
            yield "non-exponential stages", f"gamma shape {shapes}"
        if self.dispersion:
            yield "variation in infectiousness", f"gamma shape {self.dispersion}"

    @model_validator(mode="after")
    def _hazard_is_bounded(self) -> Self:
        if max(self.exposed_hazard, self.infectious_hazard) > MAX_HAZARD:
            raise ValueError(
                f"the hazard per contact must not exceed {MAX_HAZARD}, at which infection is "
                "already certain: lower beta or infectious_ratio"
            )
        return self


_VARIANT = {
    "start_spread": 0.4,
    "lead_days": 1.0,
    "onset_spread": 0.3,
    "peak_spread": 1.0,
    "rise_spread": 0.5,
    "fall_spread": 0.4,
    "infectious_above": 5.43,
    "tail_days": 5.0,
    "isolating_share": 0.35,
}
# Peaks and falls are from Kissler 2021, and for Omicron from Hay and Kissler 2022. The other means
# were fitted to published test series, incubation and generation times. The spreads and the tail
# are assumed. Two published fits of one variant can differ as much as two variants do.
_FITTED = ("start_days", "climb_days", "rise_days", "peak", "fall_days", "onset_factor")
CURVES: dict[str, dict[str, float]] = {
    preset: _VARIANT | dict(zip(_FITTED, values, strict=True))
    for preset, values in {
        "reference": (3.0, 0.573, 1.573, 9.0, 6.5, 1.0),  # its rise is straight
        "ancestral": (1.8, 2.5, 3.5, 8.2, 7.3, 0.95),
        "delta": (0.8, 2.1, 3.1, 8.3, 6.2, 1.12),
        "omicron": (1.0, 2.7, 3.7, 7.3, 5.35, 0.73),
    }.items()
}
CURVES["reference"] |= {"peak_spread": 2 / 3**0.5, "infectious_above": 6.0, "tail_days": 0.0}
Spread = Annotated[float, Field(ge=0, le=2)]
CurveDays = Annotated[float, Field(ge=0.1, le=30)]
_NOT_THE_REFERENCE = needs.Need(
    "the reference curve is straight, with spreads of its own",
    lambda _, load: load.preset != "reference",
)


class ViralLoad(Parameters):
    """The virus in a case's swab from day to day, in log₁₀ copies/ml. It replaces the stages."""

    preset: Annotated[
        Literal["reference", "ancestral", "delta", "omicron"] | None,
        Lowered,
        About("Viral load", example="omicron"),
    ] = None
    """Turns viral load on, with the curve of a variant of COVID-19. The curve supplies every key of
    this table that you leave out. "reference" is the curve of Larremore 2021, for checking against
    that paper."""
    start_days: Annotated[float | None, About("Start of the rise", "days", example=1)] = Field(
        default=None, ge=0.5, le=30
    )
    """The mean time from infection until the load starts to rise, from a level of 2.66."""
    lead_days: Annotated[
        CurveDays | None, About("Lead of the load", "days", example=1), _NOT_THE_REFERENCE
    ] = None
    """The mean time from the start of the rise until the load reaches the infectious level."""
    climb_days: Annotated[
        CurveDays | None, About("Climb of the load", "days", example=2.7), _NOT_THE_REFERENCE
    ] = None
    """The mean time that the load takes to climb from the infectious level to its peak."""
    rise_days: Annotated[CurveDays | None, About("Rise of the load", "days", example=3.7)] = None
    """The mean time of the whole rise. Giving it stretches `lead_days` and `climb_days` alike."""
    fall_days: Annotated[CurveDays | None, About("Fall of the load", "days", example=5.35)] = None
    """The mean time that the load takes to fall from its peak to 2.66, or to 6 in the "reference"
    curve."""
    peak: Annotated[float | None, About("Peak load", example=7.3)] = Field(
        default=None, ge=4, le=11
    )
    """The mean of the highest load that a case reaches."""
    peak_spread: Annotated[Spread | None, About("Spread of the peak", example=1)] = None
    """How much the peak differs between cases, as a standard deviation."""
    start_spread: Annotated[
        Spread | None, About("Spread of the start", example=0.4), _NOT_THE_REFERENCE
    ] = None
    """How much `start_days` differs between cases, as the standard deviation of its logarithm. The
    "reference" curve ignores it."""
    onset_spread: Annotated[
        Spread | None, About("Spread of the onset", example=0.3), _NOT_THE_REFERENCE
    ] = None
    """How much `onset_factor` differs between cases, as the standard deviation of its logarithm."""
    rise_spread: Annotated[
        Spread | None, About("Spread of the rise", example=0.5), _NOT_THE_REFERENCE
    ] = None
    """How much `lead_days` and `climb_days` differ between cases, as the standard deviation of
    their logarithms."""
    fall_spread: Annotated[
        Spread | None, About("Spread of the fall", example=0.4), _NOT_THE_REFERENCE
    ] = None
    """How much `fall_days` differs between cases, as the standard deviation of its logarithm."""
    infectious_above: Annotated[float | None, About("Infectious above", example=5.43)] = Field(
        default=None, ge=3.5, le=10
    )
    """The load above which a case is infectious. Infectiousness is in proportion to how far the
    load is above it."""
    tail_days: Annotated[float | None, About("PCR tail", "days", example=5)] = Field(
        default=None, ge=0, le=30
    )
    """The mean time for which a load of 3.49 lingers after the fall. It infects nobody, but PCR
    still finds it."""
    onset_factor: Annotated[float | None, About("Onset over peak", example=0.73)] = Field(
        default=None, ge=0.1, le=5
    )
    """When symptoms begin, on average, as a multiple of the time from infection to the peak."""
    isolating_share: Annotated[
        Share | None,
        About("Cases who isolate on symptoms", SHARE, "higher", role="measure", example=0.35),
    ] = None
    """The share of cases who report their symptoms at once, and so are isolated. It replaces
    `baseline.removal_rate`."""

    @property
    def curve(self) -> dict[str, Any]:
        """Every parameter of the curve: those given, and the preset's for the rest."""
        given = self.model_dump(exclude={"preset"}, exclude_none=True)
        curve = CURVES[self.preset or "omicron"] | given
        if self.preset == "reference":
            return curve
        rise = curve["lead_days"] + curve["climb_days"]
        stretch = (self.rise_days or rise) / rise
        parts = {name: stretch * curve[name] for name in ("lead_days", "climb_days")}
        return curve | parts | {"rise_days": stretch * rise}

    def in_force(self) -> InForce:
        """Yield the viral load."""
        if self.preset:
            isolating = percent(self.curve["isolating_share"])
            yield "viral load", f"{self.preset}; {isolating} of cases isolate on symptoms"

    @model_validator(mode="after")
    def _has_a_preset(self) -> Self:
        if not self.preset and self.model_dump(exclude_none=True):
            raise ValueError('needs a preset to start from, such as preset = "omicron"')
        return self
