"""The page's templates. Compiling them takes longer than filling them, so that is done once."""

from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket
from markupsafe import Markup

from evoimprecise.models.folders import home, write_whole


class _Compiled(jinja2.BytecodeCache):
    """A file that is damaged, or cannot be written, only costs a compilation."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            stored = self._file(bucket).read_bytes()
            digest, code = stored[:32], stored[32:]
            if digest == sha256(code).digest():
                bucket.bytecode_from_string(code)

    def dump_bytecode(self, bucket: Bucket) -> None:
        code = bucket.bytecode_to_string()
        with suppress(OSError):
            write_whole(self._file(bucket), sha256(code).digest() + code)

    def _file(self, bucket: Bucket) -> Path:
        return home() / "templates" / f"{jinja2.__version__}-{bucket.key[:16]}"


def render(content: dict[str, Any]) -> str:
    loader = jinja2.PackageLoader("evoimprecise.report", "web")
    templates = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        bytecode_cache=_Compiled(),
    )

    def verbatim(name: str) -> Markup:
        return Markup(loader.get_source(templates, name)[0])

    return templates.get_template("page.html").render(content, verbatim=verbatim)
