"""Self-contained HTML as a PDF whose bytes depend on nothing else."""

from __future__ import annotations

import calendar
import contextlib
import datetime
import io
import os
import sys
from collections.abc import Iterator

from validator.base.errors import StudyError

_INSTALL = {
    "linux": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    "darwin": "brew install pango",
    "win32": "winget install MSYS2.MSYS2; "
    r"C:\msys64\usr\bin\pacman -S --noconfirm mingw-w64-x86_64-pango",
}


class PangoMissing(Exception):
    def __init__(self, platform: str = sys.platform) -> None:
        super().__init__(
            "No PDF was written, because the Pango library is missing; the HTML has the same "
            f"content. Install it with: {_INSTALL.get(platform, _INSTALL['linux'])}"
        )


def as_pdf(html: str, date: datetime.date, results: bytes, name: str = "results.json") -> bytes:
    """As PDF/A-3b, with its results attached."""
    try:
        # WeasyPrint prints its own advice before it raises.
        with contextlib.redirect_stdout(io.StringIO()):
            from weasyprint import HTML, Attachment, URLFetcher
            from weasyprint.urls import FatalURLFetchingError
    except OSError as error:
        raise PangoMissing from error
    fetcher = URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
    moment = datetime.datetime.combine(date, datetime.time())
    attachment = Attachment(
        file_obj=io.BytesIO(results),
        name=name,
        description="The results from which this report was rendered",
        created=moment,
        modified=moment,
        relationship="Source",
    )
    try:
        with _fixed_time(date):
            page = HTML(string=html, url_fetcher=fetcher)
            return bytes(page.write_pdf(pdf_variant="pdf/a-3b", attachments=[attachment]))
    except FatalURLFetchingError as error:
        raise StudyError(
            f"The template or logo refers to something outside itself: {str(error)[:200]}.",
            "Reports load no file or address. Embed it as a data: address.",
        ) from error


@contextlib.contextmanager
def _fixed_time(date: datetime.date) -> Iterator[None]:
    """Embedded fonts carry the time at which they were cut, unless this variable is set."""
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = str(max(calendar.timegm(date.timetuple()), 0))
    try:
        yield
    finally:
        if before is None:
            del os.environ["SOURCE_DATE_EPOCH"]
        else:
            os.environ["SOURCE_DATE_EPOCH"] = before
