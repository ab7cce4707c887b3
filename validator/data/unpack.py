"""Compressed files, within the limits on what they may unpack to."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib

from validator.base import limits
from validator.base.errors import StudyError


def allowance(packed_bytes: int) -> int:
    by_ratio = max(limits.UNPACK_RATIO * packed_bytes, limits.UNPACK_ALLOWANCE_BYTES)
    return min(by_ratio, limits.DATA_FILE_BYTES)


def check_unpacked(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > (most := allowance(packed_bytes)):
        raise StudyError(
            f"The file unpacks to more than {most // limits.MIB:,} MiB, the limit for its size.",
            "If it really is data, save it as an uncompressed CSV file or as Parquet.",
        )


def gunzip(content: bytes) -> bytes:
    parts: list[bytes] = []
    size = 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            while part := stream.read(16 * limits.MIB):
                size += len(part)
                check_unpacked(size, len(content))
                parts.append(part)
    except (OSError, EOFError, zlib.error) as error:
        raise StudyError("The gzip file is damaged or cut short.", "Copy it again.") from error
    return b"".join(parts)


def open_archive(content: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except zipfile.BadZipFile as error:
        raise StudyError("The workbook is damaged or cut short.", "Save it again.") from error
    check_unpacked(sum(member.file_size for member in archive.infolist()), len(content))
    return archive
