import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import nbclient
import nbformat
import requests

from processes import wait_until
from support import ROOT

REQUEST = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 5, "location_index": 1}, {"id": 6, "location_index": 2}],
    "matrices": {"car": {"durations": [[0, 9, 1], [1, 0, 9], [9, 1, 0]]}},
}


def test_the_notebook():
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=ROOT / "examples")
    _, plan, schedule, plot = (c.outputs[-1].data for c in notebook.cells if c.cell_type == "code")
    assert "class=&quot;map&quot;" in plan["text/html"]
    assert "Depot" in schedule["text/plain"] and "image/png" in plot


def test_the_service():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    words = "service:app", f"--app-dir={ROOT / 'examples'}", "--host=127.0.0.1", f"--port={port}"

    def is_listening():
        with socket.socket() as probe:
            return not probe.connect_ex(("127.0.0.1", port))

    def post(request):
        return requests.post(f"http://127.0.0.1:{port}/?seconds=1", json=request, timeout=300)

    with subprocess.Popen([sys.executable, "-B", "-m", "uvicorn", *words]) as server:
        try:
            wait_until(is_listening)
            with ThreadPoolExecutor(4) as pool:
                *replies, refusal = pool.map(post, [*[REQUEST] * 3, REQUEST | {"jbos": []}])
        finally:
            server.kill()
    for reply in (each.json() for each in replies):
        assert [step.get("id") for step in reply["routes"][0]["steps"]] == [None, 6, 5, None]
        assert (reply["code"], reply["summary"]["cost"]) == (0, 3)
    assert (refusal.status_code, refusal.json()["code"]) == (400, 2)
    assert "jbos" in refusal.json()["error"]
