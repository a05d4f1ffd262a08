"""What every table of a scenario has in common."""

import datetime
import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Final, Literal, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
)

from village_sim.errors import InputError
from village_sim.files.dates import parse_date
from village_sim.scenario.limits import MAX_DAYS

NEVER: Final = "never"
STARTS = ("response", "opening")  # the values of a `Start`, from lax to strict


class PointThousand(float):
    """A number typed like 21.000, which is 21 to TOML and 21,000 to much of Europe."""


def _calendar_date(value: Any) -> datetime.date:
    try:
        return parse_date(str(value), "date")
    except InputError:
        raise ValueError("should be a date with the year first, such as 2022-02-04") from None


def _days_or_never(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    try:
        return check(_lower(value))
    except ValidationError:
        raise ValueError(f'should be from 0.01 to 100,000 days, or "{NEVER}"') from None


def _whole_days_or_never(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    try:
        return check(_lower(value))
    except ValidationError:
        raise ValueError(f'should be a whole number of days from 1, or "{NEVER}"') from None


def cycle_length(cycle: float | str) -> float:
    """Return a test cycle in days, which is infinite for "never"."""
    return math.inf if cycle == NEVER else float(cycle)


def percent(share: float) -> str:
    """Return a share as people write it."""
    return f"{100 * share:.4g}%"


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


Lowered = BeforeValidator(_lower)
TestKind = Annotated[Literal["pcr", "antigen"], Lowered]
Start = Annotated[Literal["opening", "response"], Lowered]
Share = Annotated[float, Field(ge=0, le=1)]
Contacts = Annotated[float, Field(ge=0, le=768)]  # eight neighbours for 24 hours
Day = Annotated[int, Field(ge=0, le=10 * MAX_DAYS)]
Date = Annotated[datetime.date, BeforeValidator(_calendar_date)]
CycleDays = Annotated[
    Annotated[float, Field(ge=0.01, le=100_000)] | Literal["never"], WrapValidator(_days_or_never)
]
WholeDays = Annotated[
    Annotated[int, Field(ge=1, le=100_000)] | Literal["never"], WrapValidator(_whole_days_or_never)
]
InForce = Iterator[tuple[str, str]]


class Parameters(BaseModel):
    """A table of a scenario: frozen, with no unknown keys, NaN or infinity.

    A field's docstring is what `village-sim keys` and the browser planner tell users, so it must
    make sense alone. An `About` in its annotation says the rest.
    """

    named_by: ClassVar[str] = "name"  # the key by which an item of a list of tables is addressed

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        str_strip_whitespace=True,
        validate_default=True,  # a default of 60 and a saved 60.0 must give one cache key
        defer_build=True,
    )
    # mesa.batch_run would expand an iterable scenario into its fields.
    __iter__ = None  # type: ignore[assignment]

    def in_force(self) -> InForce:
        """Yield a name, and the settings in words, for each measure that this table turns on."""
        yield from ()

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_what_would_be_misread(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields.get(str(info.field_name))
        kind = field and field.annotation
        if isinstance(value, bool) and bool not in (kind, *get_args(kind)):
            raise ValueError("cannot be true or false")
        if isinstance(value, PointThousand) and int in (kind, *get_args(kind)):
            raise ValueError(f"is {value:.3f}: write either {value:.0f} or {1000 * value:.0f}")
        return value
