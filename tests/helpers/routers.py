"""The real OSRM and the real Valhalla, on loopback."""

import json
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path


def built(monaco_map, folder, profile):
    script = Path(shutil.which("osrm-extract")).parent.parent / f"share/profiles/{profile}.lua"
    source = shutil.copyfile(monaco_map, folder / "map.osm.pbf")
    for command in (["osrm-extract", "-p", script, source], ["osrm-contract", folder / "map.osrm"]):
        subprocess.run(command, check=True, capture_output=True)
    return folder / "map.osrm"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


@contextmanager
def listening(command, port):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def routed(graph, *options):
    port = free_port()
    return listening(["osrm-routed", "--ip", "127.0.0.1", f"--port={port}", *options, graph], port)


def valhalla(map_file, folder):
    script = Path(shutil.which("valhalla_service")).parent.parent / "valhalla_build_config.py"
    config = json.loads(subprocess.check_output([sys.executable, "-P", script]))
    config["mjolnir"] |= {"tile_dir": str(folder), "tile_extract": "", "concurrency": 1}
    config["httpd"]["service"]["listen"] = f"tcp://127.0.0.1:{(port := free_port())}"
    text = json.dumps(config).replace("ipc:///tmp/", f"ipc://@{port}-")
    (path := folder / "valhalla.json").write_text(text)
    subprocess.run(["valhalla_build_tiles", "-c", path, map_file], check=True, capture_output=True)
    return listening(["valhalla_service", path, "1"], port)
