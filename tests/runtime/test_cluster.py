"""Ray nodes in network namespaces of their own, which share no home and have no route out."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys

import numpy as np
import psutil
import pytest
import yaml
from hosts import HOME, Hosts
from ray.autoscaler._private.util import prepare_config, validate_config
from ray_nodes import RAY, TOKEN, Cluster

import phga_ray
from phga_ray.folders import cache_folder
from phga_ray.model.generated import generate
from phga_ray.runtime import cluster

from bodies import TRIANGLE, in_monaco, visits
from processes import COMMAND, PIPED, actors, wait_until
from support import ROOT, as_table, write_own_operator

pytestmark = pytest.mark.slow

CLIENT = """
import json, requests, sys
_, method, path, *body = sys.argv
url = f"http://127.0.0.1:3000/{path}"
print(requests.request(method, url, json=json.loads(*body or ["0"])).text)
"""


def launcher_file(name):
    return yaml.safe_load((ROOT / name).read_text())


@pytest.mark.parametrize("name", ["cluster.yaml", "cluster-local.yaml"])
def test_the_launchers_files_are_valid_and_start_alike(name):
    config, cloud = launcher_file(name), launcher_file("cluster.yaml")
    validate_config(prepare_config(config))
    assert config["auth_mode"] == "token"
    shared = list(cloud)[list(cloud).index("file_mounts") :]
    assert [config[key] for key in shared] == [cloud[key] for key in shared]


def test_only_the_package_is_uploaded_and_it_can_be_built(tmp_path):
    for target, source in launcher_file("cluster.yaml")["file_mounts"].items():
        (copy := tmp_path / target.removeprefix("~/")).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, copy)
    names = {path.name for path in (tmp_path / "phga-ray").iterdir()}
    assert names - {"LICENSE", "README.md", "pyproject.toml"} == {
        "conf",
        "examples",
        "hydra_plugins",
        "phga_ray",
        "scripts",
    }
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    subprocess.run(command, cwd=tmp_path / "phga-ray", check=True, capture_output=True)


def test_the_head_needs_no_right_beyond_ec2_to_launch_a_worker():
    for kind in launcher_file("cluster.yaml")["available_node_types"].values():
        assert re.fullmatch(r"ami-[0-9a-f]{17}", kind["node_config"]["ImageId"])  # No SSM.
        assert "IamInstanceProfile" not in kind["node_config"]  # No iam:PassRole.


def test_the_cloud_has_18_workers_that_are_released_and_opens_only_ssh():
    config = launcher_file("cluster.yaml")
    workers = config["available_node_types"]["worker"]
    assert (config["max_workers"], workers["max_workers"], workers["min_workers"]) == (18, 18, 0)
    assert "security_group" not in config["provider"]
    assert "SecurityGroup" not in str(config["available_node_types"])


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("127.0.0.1:9", "cannot be reached"),
        ("head", "host:port"),
        ("ray://127.0.0.1:10001", "host:port"),
        ("127.0.0.1:99999", "host:port"),
    ],
)
def test_a_wrong_address_is_refused(phga, address, message):
    code, printed = phga(f"address={address}")
    assert (code, message in printed) == (2, True)


def test_a_port_that_is_not_rays_is_refused(phga, monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_FOR_PROBE", 3)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        code, printed = phga(f"address=127.0.0.1:{mute.getsockname()[1]}")
    assert (code, "no Ray cluster answers" in printed) == (2, True)


def ending(process):
    printed = process.communicate()[0]
    return process.returncode, printed


def bytes_received(host):
    return json.loads(host.run("ip", "-j", "-s", "link", "show", "eth0"))[0]["stats64"]["rx"][
        "bytes"
    ]


@pytest.mark.skipif(os.geteuid() != 0, reason="test hosts take root")
class TestOnHosts:
    @pytest.fixture(scope="class")
    @staticmethod
    def nodes(tmp_path_factory):
        with Hosts(tmp_path_factory.mktemp("hosts")) as hosts:
            nodes = Cluster(hosts)
            nodes.steady = nodes.add_node(2, cpus=2)
            yield nodes

    def test_a_matrix_crosses_once_and_results_come_to_a_machine_that_is_no_node(self, nodes):
        laptop, instance = nodes.hosts.add(100), generate(1300)
        np.save(laptop.home / "roads.npy", matrix := instance.distance_matrix())
        (laptop.home / "stops.csv").write_text(as_table(instance))
        before = bytes_received(nodes.steady)
        words = "instance=stops.csv", "capacity=200", "distances=roads.npy", "max_generations=1"
        code, printed = ending(nodes.phga(laptop, *words))
        assert (code, "2 workers on ray" in printed) == (0, True), printed
        assert matrix.nbytes < bytes_received(nodes.steady) - before < 1.5 * matrix.nbytes
        assert json.loads((laptop.home / "out/stops.json").read_text())["feasible"]
        wait_until(lambda: "raylet" not in laptop.run("ps", "-e"))

    def test_an_operator_runs_on_nodes_that_lack_its_file(self, nodes, tmp_path):
        path = write_own_operator(nodes.head.home)
        values = {"operators.MY_M": path, "pop1.mix.MY_M": 1, "max_generations": 5, "trace": True}
        code, printed = ending(nodes.phga(nodes.head, *(f"{k}={v}" for k, v in values.items())))
        assert code == 0, printed
        assert not list(nodes.steady.home.rglob("own_*.py"))
        routes = json.loads((nodes.head.home / "out/example.json").read_text())["routes"]
        here = phga_ray.solve(generate(), operators_dir=nodes.head.home, **values)
        assert (routes, here.trace[-1]["MY_M_calls"] > 0) == (here.routes, True)
        shutil.rmtree(nodes.head.home / "out")

    def test_a_route_cost_is_compiled_on_nodes_that_lack_its_file(self, nodes):
        shutil.copy(ROOT / "examples/fuel.py", nodes.head.home)
        code, printed = ending(nodes.phga(nodes.head, "route_cost=fuel.cost", "max_generations=2"))
        assert (code, "by route_cost" in printed, "Python" in printed) == (0, True, False), printed
        shutil.rmtree(nodes.head.home / "out")

    def test_the_server_searches_on_the_cluster(self, nodes):
        def ask(*request):
            return json.loads(nodes.head.run(sys.executable, "-c", CLIENT, *request))

        command = *COMMAND, "serve", f"address={nodes.address}"
        server = nodes.head.start(*command, env=nodes.environment, **PIPED)
        try:
            assert any("Ready" in line for line in server.stdout)
            job = f"jobs/{ask('POST', 'jobs', json.dumps(in_monaco(30, l=3000)))['id']}"
            wait_until(lambda: ask("GET", job)["result"])
            wait_until(lambda: len(actors("OperatorWorker", nodes.steady.pid)) == 2)
            assert visits(ask("POST", "", json.dumps(TRIANGLE))) == [[6, 5]]
            assert ask("DELETE", job)["result"]["summary"]["unassigned"] == 0
            wait_until(lambda: not actors("OperatorWorker"))
        finally:
            psutil.Process(server.pid).children()[0].terminate()
            printed = ending(server)[1]
        assert "Traceback" not in printed

    def test_a_wrong_token_is_refused(self, nodes):
        code, printed = ending(nodes.phga(nodes.head, RAY_AUTH_TOKEN="another"))
        assert (code, "refuses this machine's token" in printed) == (2, True), printed

    def test_another_version_of_ray_is_refused(self, nodes):
        (site := nodes.head.home / "old").mkdir()
        (site / "sitecustomize.py").write_text("import ray; ray.__version__ = '2.0.0'")
        code, printed = ending(nodes.phga(nodes.head, PYTHONPATH=f"{HOME}/old"))
        assert (code, "this command has Ray 2.0.0" in printed) == (2, True), printed

    def test_another_version_of_this_project_is_refused(self, nodes):
        other = nodes.head.home / "other"
        for folder in ("phga_ray", "conf"):
            shutil.copytree(ROOT / folder, other / folder)
        (other / "phga_ray/more.py").write_text("MORE = 1")
        code, printed = ending(nodes.phga(nodes.head, PYTHONPATH=f"{HOME}/other"))
        assert (code, "cannot take part: it has version" in printed) == (2, True), printed

    def test_a_node_joins_and_is_cut_off_and_the_routes_are_the_same(self, nodes):
        def workers():
            path = nodes.head.home / "out/checkpoints/example.checkpoint"
            return path.exists() and json.loads(path.read_text())["content"]["progress"]["workers"]

        with nodes.phga(nodes.head, "time_limit=2000") as growing:
            wait_until(lambda: workers() == 2)
            late = nodes.add_node(3, cpus=1)
            wait_until(lambda: workers() == 3)
            psutil.Process(growing.pid).children()[0].terminate()
            assert ending(growing)[0] == 143
        wait_until(lambda: not actors("OperatorWorker"))

        shutil.rmtree(nodes.head.home / "out")
        values = {"algorithm": "paper", "max_generations": 120, "workers": 2, "lnsb_m.nodes": 4000}
        with nodes.phga(nodes.head, *(f"{key}={value}" for key, value in values.items())) as run:
            wait_until(workers)
            assert [len(actors("OperatorWorker", node.pid)) for node in (nodes.steady, late)] == [
                1,
                1,
            ]
            nodes.hosts.cut_off(late)
            wait_until(lambda: len(actors("OperatorWorker", nodes.steady.pid)) == 2)
            code, printed = ending(run)
        assert code == 0, printed
        routes = json.loads((nodes.head.home / "out/example.json").read_text())["routes"]
        assert routes == phga_ray.solve(generate(), **values).routes


@pytest.mark.skipif(os.geteuid() != 0, reason="test hosts take root")
def test_a_submitted_job_uses_its_cluster(tmp_path):
    # The cluster has three CPUs, which a private runtime on this machine would not ask it for.
    with Hosts(tmp_path / "hosts") as hosts:
        host = hosts.add(1)
        environment = TOKEN | {"PHGA_CACHE_DIR": str(cache_folder())}
        (host.home / "ray_bootstrap_config.yaml").write_text("{}")  # Or Ray looks for a cloud.
        options = "--head", "--disable-usage-stats", "--object-store-memory=200000000"
        host.run(RAY, "start", *options, "--num-cpus=3", env=environment)
        (host.home / "study").mkdir()
        path = write_own_operator(host.home / "study")
        submit = RAY, "job", "submit", "--address=http://127.0.0.1:8265", "--working-dir=study"
        words = f"+operators.MY_M={path}", "pop1.mix.MY_M=1", "max_generations=3"
        printed = host.run(
            *submit, "--", *COMMAND, *words, f"output_dir={HOME}/out", env=environment
        )
    assert "3 workers on ray" in printed, printed
    details = json.loads((host.home / "out/example.json").read_text())
    assert (details["feasible"], details["settings"]["address"]) == (True, f"{host.address}:6379")
