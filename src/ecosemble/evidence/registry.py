"""The kinds of evidence that a study can give under `known`."""

from ecosemble.evidence.kind import EvidenceKind
from ecosemble.plugins import registry

EVIDENCE: dict[str, EvidenceKind] = registry(
    "ecosemble.evidence.coexistence",
    "ecosemble.evidence.limits",
    "ecosemble.evidence.responses",
    "ecosemble.evidence.series.evidence",
)
