"""The Jinja environment of the reports. Other pages extend it with templates of their own."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup


@cache
def environment(*packages: str) -> Environment:
    """Templates come from the `templates` folder of each package, then from the reports' own."""
    jinja = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, __package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    jinja.globals.update(asset=asset, digest=digest)
    return jinja


@cache
def asset(name: str) -> Markup:
    """One of the reports' own style sheets or scripts, to be written into a page."""
    return Markup((files(__package__) / "templates" / name).read_text("utf-8"))


def digest(name: str) -> str:
    """The source by which a content security policy allows that script and no other."""
    return f"'sha256-{b64encode(sha256(asset(name).encode()).digest()).decode()}'"
