"""The formats. A file is read by the first that recognises it, so the most particular come first."""

from ecosemble.network.formats.source import Format
from ecosemble.plugins import registry

FORMATS: dict[str, Format] = registry(
    "ecosemble.network.formats.dia",
    "ecosemble.network.formats.mental_modeler",
    "ecosemble.network.formats.graphml",
    "ecosemble.network.formats.gml",
    "ecosemble.network.formats.pajek",
    "ecosemble.network.formats.dot",
    "ecosemble.network.formats.qpress_text",
    # The rest are tables, and a file that is none is refused here.
    "ecosemble.network.formats.qpress_table",
    "ecosemble.network.formats.globi",
    "ecosemble.network.formats.edge_lists",
    "ecosemble.network.formats.feeding_lists",
    "ecosemble.network.formats.feeding_tables",
    "ecosemble.network.formats.matrices",
)
