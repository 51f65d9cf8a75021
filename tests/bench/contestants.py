"""How each server is set up and started. Their settings are in configs/."""

import re
import secrets
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import site
from .server import Command

CONFIGS = Path(__file__).parent / "configs"

# Varnish always logs to shared memory. These are the records that a request would write.
_VARNISH_RECORDS = """
    BackendClose BackendOpen Begin BereqAcct BereqHeader BereqMethod BereqProtocol BereqURL
    BereqUnset BerespHeader BerespProtocol BerespReason BerespStatus BerespUnset End ExpKill
    Fetch_Body Filters Hit HitMiss HitPass Length Link ReqAcct ReqHeader ReqMethod ReqProtocol
    ReqStart ReqURL ReqUnset RespHeader RespProtocol RespReason RespStatus RespUnset SessClose
    SessOpen Storage TTL Timestamp VCL_call VCL_return VCL_use
""".split()


@dataclass(frozen=True)
class Place:
    """Where one server runs."""

    folder: Path
    port: int
    admin_port: int
    origin_port: int
    packages: Path
    site: Path
    binary: Path
    file_limit: int
    tunnels: bool
    # For structcache, beside those that turn its logs off.
    settings: Sequence[str]

    def configure(self, name: str) -> Path:
        """Copies a file from configs/, with each `@word@` filled in."""
        values = {
            "folder": self.folder,
            "port": self.port,
            "origin": self.origin_port,
            "root": self.packages,
            "site": self.site,
            "configs": CONFIGS,
            "cached_files": self.file_limit - 1000,
            "padding": site.PADDING.decode(),
        }
        copy = self.folder / Path(name).name
        text = (CONFIGS / name).read_text()
        copy.write_text(re.sub(r"@(\w+)@", lambda word: str(values[word[1]]), text))
        return copy


@dataclass(frozen=True)
class Program:
    title: str
    packages: tuple[str, ...]
    prepare: Callable[[Place], Command]


def _nginx(place: Place, config: str) -> Command:
    program = place.packages / "usr/sbin/nginx"
    return Command([program, "-e", "stderr", "-p", place.folder, "-c", place.configure(config)])


def _varnish(place: Place) -> Command:
    parameters = {
        "vsl_mask": ",".join(f"-{record}" for record in _VARNISH_RECORDS),
        "thread_pools": 1,
        "thread_pool_min": 200,
        "timeout_idle": 3600,
        "listen_depth": 4096,
    }
    return Command(
        [
            place.packages / "usr/sbin/varnishd",
            *("-j", "none", "-F", "-T", "none", "-s", "malloc,1g", "-l", "1m"),
            *("-a", f"127.0.0.1:{place.port}", "-n", place.folder / "state"),
            *("-f", place.configure("varnish.vcl")),
            *(f"-p{name}={value}" for name, value in parameters.items()),
        ]
    )


def _squid(place: Place) -> Command:
    place.configure("squid-common.conf")
    config = place.configure("squid-tunnel.conf" if place.tunnels else "squid.conf")
    program = place.packages / "usr/sbin/squid"
    return Command([program, "-N", "-d0", "-n", f"bench{place.port}", "-f", config])


def _traffic_server(place: Place) -> Command:
    shutil.copytree(place.packages / "etc/trafficserver", place.folder, dirs_exist_ok=True)
    for config in (CONFIGS / "trafficserver").iterdir():
        place.configure(f"trafficserver/{config.name}")
    return Command(
        [place.packages / "usr/bin/traffic_server", f"--run-root={place.folder}"],
        {"LD_LIBRARY_PATH": str(place.packages / "usr/lib/trafficserver")},
    )


def basex_password_file(folder: Path) -> Path:
    return folder / "password"


def _basex(place: Place) -> Command:
    # Its administrator may run programs, so the well-known password must go.
    place.folder.chmod(0o700)
    password = secrets.token_hex()
    basex_password_file(place.folder).write_text(password)
    script = place.folder / "start.bxs"
    script.write_text(f"ALTER PASSWORD admin {password}\nCREATE DB gl {site.REGISTRY_FILE}\n")
    return Command(
        [
            *("java", "-Xmx1g", f"-Dorg.basex.path={place.folder}"),
            *("-cp", place.packages / "usr/share/java/basex.jar", "org.basex.BaseXServer"),
            *("-z", "-n127.0.0.1", f"-p{place.port}", f"-c{script}"),
        ]
    )


def _structcache(place: Place) -> Command:
    settings = [*place.settings, "log.access=off", "log.level=error"]
    if place.tunnels:
        settings += ["forward.enabled=true", f"access.connect_ports={place.origin_port}"]
    return Command(
        [
            *(place.binary, "serve", "--listen", f"127.0.0.1:{place.port}"),
            *("--admin", f"127.0.0.1:{place.admin_port}"),
            *("--origin", f"http://127.0.0.1:{place.origin_port}"),
            *(word for setting in settings for word in ("--set", setting)),
        ]
    )


ORIGIN = Program("the origin", ("nginx",), lambda place: _nginx(place, "origin.conf"))

CONTESTANTS = {
    "structcache": Program("structcache", (), _structcache),
    "nginx": Program(
        "nginx",
        ("nginx", "libnginx-mod-http-xslt-filter"),
        lambda place: _nginx(place, "nginx.conf"),
    ),
    "varnish": Program("Varnish", ("varnish",), _varnish),
    "squid": Program("Squid", ("squid", "squid-common", "squid-langpack"), _squid),
    "trafficserver": Program("Traffic Server", ("trafficserver",), _traffic_server),
    "basex": Program("BaseX", ("basex",), _basex),
}

CACHES = ("structcache", "nginx", "varnish", "squid", "trafficserver")
