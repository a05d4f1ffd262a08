"""What every table of a scenario has in common."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from village_sim.scenario.limits import MAX_DAYS

Share = Annotated[float, Field(ge=0, le=1)]
Day = Annotated[int, Field(ge=0, le=10 * MAX_DAYS)]


class Table(BaseModel):
    """Frozen, with no unknown keys, NaN or infinity. A field's docstring is its manual entry."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        str_strip_whitespace=True,
        defer_build=True,
    )
    # mesa.batch_run would expand an iterable scenario into its fields.
    __iter__ = None  # type: ignore[assignment]

    @field_validator("*", mode="before")
    @classmethod
    def _keep_booleans_out_of_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        if (
            isinstance(value, bool)
            and cls.model_fields[str(info.field_name)].annotation is not bool
        ):
            raise ValueError("cannot be true or false")
        return value
