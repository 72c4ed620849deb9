"""Where the installer put the binary."""

import sys
from pathlib import Path

NAME = "lace-conformance"


def binary_path() -> Path:
    """The binary that came with this package, whatever the PATH holds."""
    # Slow to import, and every run of pytest imports this package.
    from importlib.metadata import distributions

    file = f"{NAME}.exe" if sys.platform == "win32" else NAME
    site = Path(__file__).parent.parent
    recorded = [
        Path(str(it.locate()))
        for distribution in distributions(name=NAME, path=[str(site)])
        for it in distribution.files or []
        if it.name == file
    ]
    # `pip install --target` moves the scripts after it has recorded them.
    for path in [site / "bin" / file, *recorded]:
        if path.is_file():
            return path.resolve()
    raise FileNotFoundError(f"the package in {site} has lost its {file}; install it again")
