import socket

import pytest
from served import served

from bodies import TRIANGLE

TOKEN = "correct-horse-battery"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["host=0.0.0.0"], "needs a token"),
        (["host=192.0.2.7"], "needs a token"),
        (["token=abc"], "8 or more"),
        (["port=70000"], "port"),
        (["instance=R101"], "about one instance"),
        (["backend=ray"], "address="),
        (["quue=3"], "quue"),
    ],
)
def test_it_refuses_to_start(phga, monkeypatch, words, cause):
    monkeypatch.delenv("PHGA_TOKEN", raising=False)
    code, printed = phga("serve", *words)
    assert (code, cause in printed) == (2, True), printed


def test_a_port_that_is_taken(phga):
    with socket.create_server(("127.0.0.1", 0)) as other:
        code, printed = phga("serve", f"port={other.getsockname()[1]}")
    assert (code, "give another host= or port=" in printed) == (2, True)


@pytest.mark.slow
def test_a_token_guards_all_but_health_and_is_stored_nowhere(phga, tmp_path):
    with served(tmp_path / "plans", f"token={TOKEN}") as server:
        for path in ("/", "/openapi.json", "/planner/plans", "/jobs/1"):
            assert server.ask("GET", path, headers={"Authorization": "Bearer é"}).status_code == 401
        for header in (f"Bearer {TOKEN}", TOKEN):
            headers = {"Authorization": header, "Host": "routes.example"}
            assert server.ask("POST", "/jobs", TRIANGLE, headers=headers).status_code == 202
        assert server.ask("GET", "/", auth=("anyone", TOKEN)).ok
        assert "another server is using" in phga("serve", "port=0")[1]
        files = [server.log, *(path for path in tmp_path.rglob("*") if path.is_file())]
        assert not any(TOKEN.encode() in path.read_bytes() for path in files if path.exists())
