"""A press perturbation: a lasting change of a per-capita growth rate."""

from ecosemble.dynamics.press import SMALL_PRESS
from ecosemble.events.kind import EventKind, Step


def _apply(step: Step, species: int, press: str | float) -> str:
    if isinstance(press, str):
        step.pressed[species] = 1.0 if press == "up" else -1.0
        step.mortality[species] = -SMALL_PRESS * step.pressed[species]
        return f"pressing {{name}} {press}"
    step.mortality[species] = -press
    return f"{'raising' if press > 0 else 'lowering'} the growth rate of {{name}} by {abs(press):g}"


_ONE = {
    "description": "Write up, down, or the change of the per-capita growth rate, such as 0.2.",
    "type": ["string", "number"],
    "pattern": "^(up|down)$",
    "minimum": -1e12,
    "maximum": 1e12,
}
_SCHEMA = {
    "description": "Give each press's direction, such as {Willow: up}.",
    "type": "object",
    "additionalProperties": _ONE,
}
KIND = EventKind("press", _SCHEMA, _apply)
