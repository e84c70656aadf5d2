"""The keys under `known.series`."""

from ecosemble.events.reading import event_schemas
from ecosemble.io.layout import headings_schema, layout_schemas
from ecosemble.io.yaml_files import Settings

_MOST_TABLES, _MOST_EVENTS = 50, 500


def series_schemas() -> Settings:
    layout, label = layout_schemas(), {"type": ["string", "number"], "description": "Give a site's name."}
    sites = layout["where"] | {
        "description": "Name a site or list some, or choose them by a column, as {treatment: EC}.",
        "type": ["string", "number", "array", "object"],
        "items": label,
        "minItems": 1,
    }
    moment = {
        "description": "Give a time of the series, or a date such as 2015-03-26.",
        "type": ["number", "string"],
    }
    event = {
        "description": "An event has what was done, and may have at, until, every and sites.",
        "type": "object",
        "additionalProperties": False,
        "properties": event_schemas()
        | {"at": moment, "until": moment, "every": {"$ref": "#/$defs/time"}, "sites": sites},
    }
    limit = {
        "description": "Give a number above 0, for all species or under each name.",
        "exclusiveMinimum": 0,
    }
    table = {
        "description": "Give {table: FILE}, or a list of them.",
        "type": "object",
        "additionalProperties": False,
        "required": ["table"],
        "properties": layout
        | {
            "table": True,
            "site": headings_schema(),
            "site_name": label,
            "counts": {"description": "Write true or false.", "type": "boolean"},
            "detection": limit
            | {"type": ["number", "object"], "additionalProperties": limit | {"type": "number"}},
            "outliers": {
                "description": "Give a share from 0 to 0.3.",
                "type": "number",
                "minimum": 0,
                "maximum": 0.3,
            },
            "unmeasured": {"$ref": "#/$defs/names"},
            "events": {
                "description": "List events, such as - {at: 2015, pulse: {Cat: 0.5}}.",
                "type": "array",
                "maxItems": _MOST_EVENTS,
                "items": event,
            },
            "start_from": sites,
        },
    }
    return {
        "series": table
        | {"type": ["object", "array"], "items": table, "minItems": 1, "maxItems": _MOST_TABLES}
    }
