"""What every table of a scenario has in common."""

import datetime
from typing import Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, field_validator

from village_sim.errors import InputError
from village_sim.files.dates import parse_date
from village_sim.scenario.limits import MAX_DAYS


class PointThousand(float):
    """A number typed like 21.000, which is 21 to TOML and 21,000 to much of Europe."""


def _calendar_date(value: Any) -> datetime.date:
    try:
        return parse_date(str(value), "date")
    except InputError:
        raise ValueError("should be a date with the year first, such as 2022-02-04") from None


Share = Annotated[float, Field(ge=0, le=1)]
Day = Annotated[int, Field(ge=0, le=10 * MAX_DAYS)]
Date = Annotated[datetime.date, BeforeValidator(_calendar_date)]


class Table(BaseModel):
    """Frozen, with no unknown keys, NaN or infinity. A field's docstring is its manual entry."""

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

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_what_would_be_misread(cls, value: Any, info: ValidationInfo) -> Any:
        kind = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and kind is not bool:
            raise ValueError("cannot be true or false")
        if isinstance(value, PointThousand) and int in (kind, *get_args(kind)):
            raise ValueError(f"is {value:.3f}: write either {value:.0f} or {1000 * value:.0f}")
        return value
