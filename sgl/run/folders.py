"""The folder that goes with a name."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from sgl.errors import InputError

# Snakemake reads <word> in a path as one of its own variables.
PATH_VARIABLE = re.compile(r"<([a-z][a-z0-9_]*)>")
# A folder's name reaches a cluster through a shell, a comma-separated list and sbatch's %-patterns.
BREAKS_ON_A_CLUSTER = re.compile(r"""[,$`"%]|^'|'$""")


def any_of(folders: Sequence[str]) -> str:
    """A wildcard constraint. Letters are given by number, since Snakemake reads some of them in a constraint too."""
    spelled = ["".join(f"\\U{ord(letter):08x}" for letter in folder) for folder in folders]
    return "|".join(spelled) or "(?!)"


def folder_names(names: Sequence[str], parent: str) -> list[str]:
    """A folder in `parent` for each name, no two alike. It is the name itself wherever that can work."""
    for name in names:
        try:
            os.fsencode(name)
        except UnicodeEncodeError:
            raise InputError(f"The name {name} cannot be written in this locale. Run with PYTHONUTF8=1.") from None
    plain = [PATH_VARIABLE.sub(r"(\1)", name) for name in names]
    users = Counter(folder.casefold() for folder in plain)
    folders = []
    for name, folder in zip(names, plain, strict=True):
        is_anothers = folder != name and users[folder.casefold()] > 1
        # Results that stand in such a folder already are still to be found there.
        is_unsafe = BREAKS_ON_A_CLUSTER.search(folder) and not Path(parent, folder).is_dir()
        if is_anothers or is_unsafe:
            digest = hashlib.sha256(name.encode()).hexdigest()[:6]
            folders.append(f"{BREAKS_ON_A_CLUSTER.sub('-', folder)}-{digest}")
        else:
            folders.append(folder)
    return folders
