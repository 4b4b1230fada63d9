"""Running the workflow from any folder, with the package installed."""

from collections.abc import Sequence
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries the checkout's workflow, configs and profile inside the package.
_BUNDLE = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

WORKFLOW = str(_BUNDLE / "workflow" / "main.smk")

_SNAKEFILE = """from sgl.project import WORKFLOW


include: WORKFLOW


rule all:
    input:
        final_outputs(),
"""


def is_our_snakefile(path: Path) -> bool:
    """Whether it takes the workflow from the package, as a project's does and the checkout's does not."""
    return path.is_file() and b"sgl.project" in path.read_bytes()


def init_project(folder: Path, folders: Sequence[str] = ("config", "profiles")) -> dict[Path, bool]:
    """Write a Snakefile and our `folders`. Says for each file whether it was written or left alone."""
    contents = {Path("Snakefile"): _SNAKEFILE.encode()}
    for source in folders:
        contents |= {
            file.relative_to(_BUNDLE): file.read_bytes() for file in sorted((_BUNDLE / source).rglob("*.yaml"))
        }
    written = {}
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            with (folder / name).open("xb") as stream:
                stream.write(content)
            written[folder / name] = True
        except FileExistsError:
            written[folder / name] = False
    return written
