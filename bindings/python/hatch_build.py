"""Builds the C library into the wheel, and puts the Rust sources into the source distribution."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.config import BuilderConfig
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LICENSES = ["LICENSE-MIT", "LICENSE-APACHE"]
# Cargo refuses a manifest whose benchmarks are missing.
RUST_SOURCES = ["Cargo.toml", "Cargo.lock", "README.md", "src", "benches", *LICENSES]
LIBRARY = {"win32": "fuzzy_congruences.dll", "darwin": "libfuzzy_congruences.dylib"}.get(
    sys.platform, "libfuzzy_congruences.so"
)


def build_library(crate: Path) -> Path:
    """Runs cargo, and returns the shared library."""
    cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo" / "bin")
    if cargo is None:
        raise RuntimeError("building fuzzy-congruences needs Rust, and cargo was not found")
    target = Path(os.environ.get("CARGO_TARGET_DIR", crate / "target")).resolve()
    flags = "--release --locked --lib --no-default-features --features capi --crate-type cdylib"
    command = [cargo, "rustc", *flags.split(), "--target-dir", str(target)]
    subprocess.run([*command, "--", "-C", "strip=symbols"], cwd=crate, check=True)
    return target / "release" / LIBRARY


class RustHook(BuildHookInterface[BuilderConfig]):
    """The crate is two folders up in a checkout, and in `rust` in a source distribution."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Adds the files that do not lie in this folder."""
        root = Path(self.root)
        crate = root / "rust" if (root / "rust").is_dir() else root.parent.parent
        include = build_data["force_include"]
        if self.target_name == "sdist":
            include.update({str(crate / name): f"rust/{name}" for name in RUST_SOURCES})
            return
        library, name = build_library(crate), "libfsc" + Path(LIBRARY).suffix
        if version == "editable":
            shutil.copy(library, root / "src" / "fuzzy_congruences" / name)
        else:
            include[str(library)] = f"fuzzy_congruences/{name}"
        build_data["extra_metadata"] = {str(crate / name): name for name in LICENSES}
        # The library does not link to Python, so one wheel serves every version.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
