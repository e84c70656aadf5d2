"""Filling a template of `templates/`. Every value is escaped, and a name that is not given is an error."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from PIL import Image

from ecosemble import __version__
from ecosemble.errors import InputError
from ecosemble.io.atomic import PathLike, replacing


def render_page(template: str, path: PathLike, **values: Any) -> None:
    """Write a page atomically. Its template extends base.html and may call `picture`."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(picture=picture, version=__version__)
    page = environment.get_template(template).render(values)
    with replacing(path) as partial:
        partial.write_text(page, encoding="utf-8", errors="backslashreplace")


def picture(png: PathLike | bytes, description: str) -> Markup:
    """An <img> that holds this PNG, cut to 256 colours, which takes about a third of the room."""
    try:
        with Image.open(io.BytesIO(png) if isinstance(png, bytes) else png) as image:
            width, height = image.size
            indexed = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    except (OSError, SyntaxError) as error:
        name = description if isinstance(png, bytes) else png
        raise InputError(f"{name!s} cannot be read as a PNG. Delete it, and draw it again.") from error
    # Reducing the colours turns the white background pale grey, so make it white again.
    indexed.putpalette([255 if level > 251 else level for level in indexed.getpalette() or []])
    shrunk = io.BytesIO()
    indexed.save(shrunk, "png")
    tag = Markup('<img src="data:image/png;base64,{}" alt="{}" width="{}" height="{}">')
    return tag.format(base64.b64encode(shrunk.getvalue()).decode(), description, width, height)
