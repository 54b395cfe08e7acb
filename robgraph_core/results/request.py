"""What someone asks of an output, besides its name."""

from dataclasses import dataclass, field

from ..plotting.view import View


@dataclass(frozen=True)
class Request:
    view: View = field(default_factory=View)
    module: str | None = None
    trait: str | None = None
