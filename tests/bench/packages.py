"""Gets the peers from Debian. They are only unpacked, as installing would start public servers."""

import re
import subprocess
from pathlib import Path

from .error import require


class Packages:
    def __init__(self, folder: Path) -> None:
        self.root = folder / "root"
        self._downloads = folder
        self._versions: dict[str, str] = {}
        self.root.mkdir(parents=True)

    def unpack(self, *names: str) -> str:
        """Puts the packages under `root`, and gives the first one's upstream version."""
        missing = [name for name in names if name not in self._versions]
        if missing:
            self._run("apt-get", "download", "-qq", *missing)
        for name in missing:
            archive = next(self._downloads.glob(f"{name}_*.deb")).name
            self._run("dpkg-deb", "--extract", archive, str(self.root))
            version = self._run("dpkg-deb", "--field", archive, "Version")
            self._versions[name] = re.split("[-+~]", version.split(":")[-1])[0].strip()
        return self._versions[names[0]]

    def _run(self, *command: str) -> str:
        done = subprocess.run(
            command, cwd=self._downloads, capture_output=True, text=True, check=False
        )
        require(
            done.returncode == 0,
            f"`{' '.join(command)}` failed, and `apt-get update` may help: {done.stderr.strip()}",
        )
        return done.stdout
