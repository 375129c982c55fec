"""The settings of the paper's two algorithms."""

from pydantic import BaseModel, ConfigDict


class PaperParameters(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")
