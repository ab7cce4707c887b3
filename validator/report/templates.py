"""Jinja, sandboxed and escaping, with a company's blocks laid over the shipped templates."""

from __future__ import annotations

import re
import traceback
from typing import Any

from jinja2 import ChoiceLoader, DictLoader, FileSystemLoader, StrictUndefined, TemplateSyntaxError
from jinja2.sandbox import ImmutableSandboxedEnvironment

from validator.base.errors import StudyError, suggest
from validator.base.files import shipped
from validator.base.results import Branding
from validator.report.fonts import font_css

_COMPANY = "company"
_FONTS = "/* fonts */"
_REMEDY = "Mend the template; docs/reports.md lists its blocks and variables."


def render_template(name: str, branding: Branding, **context: Any) -> str:
    environment = _environment(branding)
    try:
        template = environment.get_template(_COMPANY if branding.template else name)
        html = template.render(parent_template=name, branding=branding, **context)
    except Exception as error:
        if not branding.template:
            raise
        frames = traceback.extract_tb(error.__traceback__)
        line = next((f.lineno for f in reversed(frames) if f.filename == "<template>"), None)
        raise StudyError(
            f"The template fails: {str(error).rstrip('.')}.",
            _REMEDY,
            file=branding.template_source,
            line=line,
        ) from error
    # A p-value stays on one line.
    html = re.sub(r"\bp (=|&lt;|&gt;) (?=\d)", "p\u00a0\\1\u00a0", html)
    return html.replace(_FONTS, font_css(html), 1)


def check_template(branding: Branding) -> None:
    """Refuse a malformed template before the run, not after it."""
    environment = _environment(branding)
    try:
        blocks = environment.get_template(_COMPANY).blocks
    except TemplateSyntaxError as error:
        problem = f"The template is malformed: {str(error.message).rstrip('.')}."
        raise StudyError(
            problem, _REMEDY, file=branding.template_source, line=error.lineno
        ) from None
    shipped_pages = [p.name for p in shipped("report_templates").glob("*.html")]
    known = {block for page in shipped_pages for block in environment.get_template(page).blocks}
    for block in blocks:
        if block not in known:
            advice = suggest(block, sorted(known), "blocks")
            raise StudyError(f"There is no block '{block}'.", advice, file=branding.template_source)
    if not blocks:
        raise StudyError("The template has no block.", _REMEDY, file=branding.template_source)


def _environment(branding: Branding) -> ImmutableSandboxedEnvironment:
    company = {_COMPANY: "{% extends parent_template %}" + (branding.template or "")}
    return ImmutableSandboxedEnvironment(
        loader=ChoiceLoader([DictLoader(company), FileSystemLoader(shipped("report_templates"))]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
