"""Check wheels and source archives as a stranger gets them: python .ci/check_dist.py dist/*"""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD_FILES = ("Cargo.lock", "Cargo.toml", "LICENSE", "README.md", "pyproject.toml")


def tracked(*paths: str) -> set[str]:
    listing = subprocess.check_output(["git", "ls-files", "-z", *paths], cwd=ROOT, text=True)
    return set(listing.split("\0")[:-1])


def require_same(archive: Path, found: set[str], wanted: set[str]) -> None:
    if found != wanted:
        sys.exit(f"{archive.name} lacks {sorted(wanted - found)}, and has {sorted(found - wanted)}")


def check_wheel(wheel: Path, folder: Path) -> None:
    """It holds the package alone, installs without a compiler, and runs the README's example."""
    *_, abi, platform = wheel.stem.split("-")
    if abi != "abi3" or platform.startswith("linux"):
        sys.exit(f"{wheel.name} is tied to this Python or to this machine")
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    extension = "mtfit_rs/_core.pyd" if os.name == "nt" else "mtfit_rs/_core.abi3.so"
    package = {name.removeprefix("python/") for name in tracked("python")}
    require_same(wheel, names, package | {extension})

    venv.create(folder / "environment", with_pip=True, symlinks=os.name != "nt")
    scripts = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    variables["PATH"] = str(scripts)
    shell = shutil.which("bash") or sys.exit("the README's commands need bash")

    def run(*words: str | Path) -> None:
        subprocess.run([scripts / "python", *words], cwd=folder, env=variables, check=True)

    quietly = ["--quiet", "--disable-pip-version-check", "--no-compile"]
    run("-m", "pip", "install", *quietly, "--only-binary", ":all:", wheel)
    run(ROOT / "tests" / "manual.py", ROOT / "README.md", shell)
    if not any(folder.glob("*.png")):
        sys.exit("the README's example drew no figure")
    run("-m", "mtfit_rs", "--test")


def check_source(source: Path, folder: Path) -> None:
    """It holds all that a build reads and nothing else, and Cargo accepts its manifests."""
    with tarfile.open(source) as archive:
        members = [member for member in archive if not member.isdir()]
        archive.extractall(folder, filter="data")
    if links := [member.name for member in members if not member.isfile()]:
        sys.exit(f"{source.name} holds links: {links}")
    names = {member.name.partition("/")[2] for member in members}
    require_same(source, names, tracked("python", "rust", *BUILD_FILES) | {"PKG-INFO"})
    [unpacked] = folder.iterdir()
    subprocess.run(["cargo", "tree", "--locked", "--depth", "0"], cwd=unpacked, check=True)


def main(names: list[str]) -> None:
    if not names:
        sys.exit(__doc__)
    for path in map(Path, names):
        with tempfile.TemporaryDirectory() as folder:
            check = check_wheel if path.suffix == ".whl" else check_source
            check(path.resolve(), Path(folder))
        print(f"{path.name} is sound", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
