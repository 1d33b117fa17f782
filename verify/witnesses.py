"""What all witness files share: a format, a version, a kind and a place."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from banditproof.model.files.documents import read_document, write_json
from banditproof.model.files.schema import require_format

FORMAT, VERSION = "banditproof-witness", 1
HEADER = {"format": FORMAT, "version": VERSION}


def witness_path(folder: Path, name: str) -> Path:
    return folder / (re.sub(r"[^\w.-]", "_", name).lstrip(".") + ".json")


def save_witness(path: Path, document: Mapping[str, Any]) -> None:
    write_json(path, document)


def read_witness(path: Path) -> dict[str, Any]:
    document: dict[str, Any] = read_document(path)
    require_format(document, FORMAT, VERSION)
    return document
