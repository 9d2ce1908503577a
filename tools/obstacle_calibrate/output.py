# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes files so that a failure leaves the old ones as they were."""
import os
from pathlib import Path

from . import Problem


def check_writable(paths: list[Path]) -> None:
    """Creates nothing, so it can be asked before the work."""
    for path in paths:
        folder = next(parent for parent in path.absolute().parents if os.path.lexists(parent))
        if path.is_dir():
            raise Problem(f"{path} is a folder")
        if not folder.is_dir():
            raise Problem(f"{folder} is not a folder")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise Problem(f"there is no permission to write in {folder}")


def write_all(texts: dict[Path, str]) -> None:
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}") for path in texts}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_text(texts[path], encoding="utf-8")
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise Problem(f"cannot write {path}: {error.strerror}") from error
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()
