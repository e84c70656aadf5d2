"""The kinds of event that an action or an observed response can name."""

from ecosemble.events.kind import EventKind
from ecosemble.plugins import registry

EVENTS: dict[str, EventKind] = registry(
    "ecosemble.events.eradicate",
    "ecosemble.events.control",
    "ecosemble.events.pulse",
    "ecosemble.events.harvest",
    "ecosemble.events.introduce",
    "ecosemble.events.press",
)
