"""The settings of `calibrate`. configs/calibrate.yaml holds their defaults."""

from typing import Annotated, Literal

from pydantic import Field

from ldnet.base.schema import NonNegative, Positive, Section


class CalibrationSettings(Section):
    plan: bool
    shots: Annotated[int, Field(ge=8)]
    dark: str | None
    white: str | None
    ramp: str | None
    gamma: Annotated[float, Field(ge=0.5, le=5)] | Literal["srgb"] | None
    crop: tuple[NonNegative, NonNegative, NonNegative, NonNegative] | None
    kernel_step: Positive | None
    variable: str | None
    allow_missing: bool
    lsf: Literal["auto", "measured", "gaussian", "gaussians", "super_gaussian", "schmidt"]
    progress: bool
