"""Checks the Kubernetes manifests, and runs the real programs as they say.

There is no node: a pod is a process with the container's own command, arguments and environment,
whose addresses are mapped to loopback and whose volumes are temporary folders.
"""

import functools
import json
import pathlib
import re
import shutil
import subprocess
import tempfile
import unittest
import urllib.request

import grpc
import yaml

import harness
from harness import BIN, ROOT, ask, eventually, ids, run
from postgres import Postgres

DEPLOY = ROOT / "deploy"
WORKFLOW = ROOT / "docs/examples/variant-calling.ga"
KUBECTL = shutil.which("kubectl")
VARIANTS = ["base", "postgresql"] if KUBECTL else ["base"]
TOKENS = {right: f"{right}-0123456789abcdef" for right in ("read", "write", "replicate")}
# The Secret that docs/kubernetes.md has the user create.
TOKENS_SECRET = {
    "indexer-tokens": f"{TOKENS['write']} read,write\n{TOKENS['replicate']} replicate\n",
    "searcher-tokens": f"{TOKENS['read']} read\n",
    "replication-token": f"{TOKENS['replicate']}\n",
}


@functools.cache
def render(variant):
    folder = DEPLOY / "kubernetes" / variant
    if KUBECTL:
        texts = [subprocess.check_output([KUBECTL, "kustomize", folder], text=True)]
    else:
        kustomization = yaml.safe_load((folder / "kustomization.yaml").read_text())
        assert set(kustomization) == {"apiVersion", "kind", "resources"}, "this needs kustomize"
        texts = [(folder / name).read_text() for name in kustomization["resources"]]
    return [item for text in texts for item in yaml.safe_load_all(text)]


def find(variant, kind, name):
    [item] = (item for item in render(variant)
              if (item["kind"], item["metadata"]["name"]) == (kind, name))
    return item


def workloads(variant):
    return (find(variant, "StatefulSet", "wfsearch-indexer"),
            find(variant, "Deployment", "wfsearch-searcher"))


def pod_spec(workload):
    return workload["spec"]["template"]["spec"]


def container_of(workload):
    [container] = pod_spec(workload)["containers"]
    return container


def port_named(workload, name):
    return {port["name"]: port["containerPort"] for port in container_of(workload)["ports"]}[name]


def selects(labels, workload):
    return labels.items() <= workload["spec"]["template"]["metadata"]["labels"].items()


def allows(policy, direction, port, peer=None):
    """Whether a policy has a rule for this port, and for `peer` or else for any address."""
    side = {"ingress": "from", "egress": "to"}[direction]
    return any(
        port in [entry["port"] for entry in rule["ports"]]
        and (side not in rule or peer and any(
            set(entry) == {"podSelector"} and selects(entry["podSelector"]["matchLabels"], peer)
            for entry in rule[side]))
        for rule in policy["spec"].get(direction, []))


class Pod:
    """The container of a workload, as a process. It keeps its volumes and ports on a restart."""

    def __init__(self, workload, folder, secrets, hosts):
        self.container, self.secrets, self.hosts = container_of(workload), secrets, hosts
        self.grace = pod_spec(workload).get("terminationGracePeriodSeconds", 30)
        self.log = folder / "log"
        self.numbers = {port["name"]: port["containerPort"] for port in self.container["ports"]}
        self.ports = dict.fromkeys(self.numbers.values(), "127.0.0.1:0")
        self.mounts = {mount["mountPath"]: folder / mount["name"]
                       for mount in self.container["volumeMounts"]}
        claims = workload["spec"].get("volumeClaimTemplates", [])
        for volume in pod_spec(workload)["volumes"] + [claim["metadata"] for claim in claims]:
            (folder / volume["name"]).mkdir()
            if secret := volume.get("secret"):
                keys = [{"key": key, "path": key} for key in secrets[secret["secretName"]]]
                for item in secret.get("items", keys):
                    (folder / volume["name"] / item["path"]).write_text(
                        secrets[secret["secretName"]][item["key"]])
        assert all(path.is_dir() for path in self.mounts.values()), "a mount has no volume"

    def address(self, name="grpc"):
        return self.ports[self.numbers[name]]

    def local(self, value):
        """Maps a path or addresses. One that the pod could not use is an error."""
        if value.startswith("/"):
            [mount] = (path for path in self.mounts if pathlib.Path(value).is_relative_to(path))
            return f"{self.mounts[mount]}{value.removeprefix(mount)}"
        if value.startswith("0.0.0.0:"):
            return self.ports[int(value.partition(":")[2])]
        if ":" in value:
            return ",".join(self.hosts[address] for address in value.split(","))
        return value

    def start(self):
        program, *arguments = self.container["command"]
        arguments += [flag + equals + self.local(value) for flag, equals, value in
                      (argument.partition("=") for argument in self.container["args"])]
        environment = {}
        for variable in self.container.get("env", []):
            if "value" in variable:
                environment[variable["name"]] = self.local(variable["value"])
            else:
                source = variable["valueFrom"]["secretKeyRef"]
                environment[variable["name"]] = self.secrets[source["name"]][source["key"]]
        with self.log.open("w") as log:
            self.process = subprocess.Popen([BIN / program, *arguments], env=environment,
                                            stdout=log, stderr=log, cwd=self.log.parent)

    def wait_for_ports(self):
        for name, number in self.numbers.items():
            message = "listening" if name == "grpc" else name
            self.ports[number] = eventually(lambda: harness.Service.logged(self, message))

    def is_serving(self, port, service=""):
        """Calls grpc.health.v1 as the kubelet does: in plaintext, and with no token."""
        with grpc.insecure_channel(self.ports[port], harness.DIRECT) as channel:
            check = channel.unary_unary("/grpc.health.v1.Health/Check")
            return check(bytes([0x0A, len(service)]) + service.encode(), 60) == b"\x08\x01"

    def passes(self, probe):
        return self.is_serving(**self.container[f"{probe}Probe"]["grpc"])

    def is_writer(self):
        return self.is_serving(self.numbers["probes"])

    def stop(self):
        self.process.terminate()
        try:
            assert self.process.wait(self.grace) == 0, self.log.read_text()
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()


class ManifestTest(unittest.TestCase):
    def test_selectors_reach_their_own_pods(self):
        for variant in VARIANTS:
            for item in render(variant):
                spec = item["spec"]
                if target := spec.get("scaleTargetRef"):
                    scaled = find(variant, target["kind"], target["name"])
                    self.assertNotIn("replicas", scaled["spec"])
                    self.assertIn("cpu", container_of(scaled)["resources"]["requests"])
                    continue
                selector = spec.get("selector") or spec["podSelector"]
                self.assertEqual([workload["metadata"]["name"] for workload in workloads(variant)
                                  if selects(selector.get("matchLabels", selector), workload)],
                                 [item["metadata"]["name"]], item["kind"])

    def test_services_are_headless(self):
        for variant in VARIANTS:
            for workload in workloads(variant):
                spec = find(variant, "Service", workload["metadata"]["name"])["spec"]
                self.assertEqual(spec["clusterIP"], "None")
                # Nothing translates the ports of a headless service.
                for port in spec["ports"]:
                    self.assertEqual(port["port"], port_named(workload, port["targetPort"]))

    def test_network_policies_admit_replication_and_the_catalog(self):
        for variant in VARIANTS:
            indexer, searcher = workloads(variant)
            of_indexer = find(variant, "NetworkPolicy", "wfsearch-indexer")
            of_searcher = find(variant, "NetworkPolicy", "wfsearch-searcher")
            port = port_named(indexer, "grpc")
            self.assertTrue(allows(of_searcher, "egress", 53))
            self.assertTrue(allows(of_searcher, "egress", port, indexer))
            self.assertTrue(allows(of_indexer, "ingress", port, searcher))
            self.assertFalse(allows(of_indexer, "ingress", port))
            for needed in (53, 5432):
                self.assertEqual(allows(of_indexer, "egress", needed), variant == "postgresql")

    def test_pods_are_confined_and_agree_with_the_image(self):
        user = re.search(r"^USER (\d+):", (DEPLOY / "Dockerfile").read_text(), re.M)[1]
        version = run("--version").stdout.strip()
        for variant in VARIANTS:
            for workload in (*workloads(variant), find("page", "Deployment", "wfsearch-page")):
                container = container_of(workload)
                self.assertEqual(container["image"], f"wfsearch:{version}")
                self.assertEqual(pod_spec(workload)["securityContext"]["runAsUser"], int(user))
                self.assertTrue(pod_spec(workload)["securityContext"]["runAsNonRoot"])
                self.assertTrue(container["securityContext"]["readOnlyRootFilesystem"])

    @unittest.skipUnless(shutil.which("dpkg-query"), "this is not Debian")
    def test_runtime_packages(self):
        programs = [BIN / f"wfsearch{ending}" for ending in ("", "-indexer", "-searcher")]
        names = subprocess.check_output([DEPLOY / "runtime-packages.sh", *programs], text=True)
        self.assertLessEqual({"libc6", "libsqlite3-0", "libpq5"}, set(names.split()))
        self.assertNotRegex(names, "-dev\n")


class RunningTest(harness.Case):
    def setUp(self):
        super().setUp()
        self.secrets = {"wfsearch-tokens": TOKENS_SECRET}
        self.hosts = {}

    def token(self, right):
        return ["--token-file", self.write(f"{right}.token", TOKENS[right])]

    def pod(self, workload):
        folder = pathlib.Path(tempfile.mkdtemp(dir=self.folder))
        pod = Pod(workload, folder, self.secrets, self.hosts)
        self.addCleanup(lambda: hasattr(pod, "process") and pod.kill())
        self.start(pod)
        return pod

    def start(self, pod):
        pod.start()
        pod.wait_for_ports()
        eventually(lambda: pod.passes("startup"))
        self.assertTrue(pod.passes("liveness"))

    def start_indexers(self, workload):
        """Starts each replica, under the name that the cluster's DNS would give it."""
        name, spec = workload["metadata"]["name"], workload["spec"]
        pods = [self.pod(workload) for _ in range(spec["replicas"])]
        for ordinal, pod in enumerate(pods):
            host = f"{name}-{ordinal}.{spec['serviceName']}:{pod.numbers['grpc']}"
            self.hosts[host] = pod.address()
            eventually(lambda: pod.passes("readiness"))
        return pods

    def check_write_is_found(self, searcher, prefix):
        written = ask("index", WORKFLOW, "--prefix", prefix, "--source", prefix,
                      "--indexer", ",".join(self.hosts.values()), *self.token("write"))
        self.check_found(searcher, prefix, "--generation", written["generation"])

    def check_found(self, searcher, prefix, *arguments):
        eventually(lambda: searcher.passes("readiness"))
        found = ids(ask("search", "title:variant", "--searcher", searcher.address(),
                        *self.token("read"), *arguments))
        self.assertTrue(any(name.startswith(prefix) for name in found), found)

    def test_base(self):
        indexers, searchers = workloads("base")
        [indexer] = self.start_indexers(indexers)
        searcher = self.pod(searchers)
        self.check_write_is_found(searcher, "first-")

        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for pod in (indexer, searcher):
            with direct.open(f"http://{pod.address('metrics')}/metrics", timeout=60) as page:
                self.assertIn(b"wfsearch_", page.read())
        for call in (["search", "variant", "--searcher", searcher.address()],
                     ["list", "--indexer", indexer.address()],
                     ["list", "--indexer", indexer.address(), *self.token("replicate")]):
            self.assertRegex(run(*call, expect=1).stderr, "token|right")

        # Without the indexer an old searcher answers, and a new one is live but not ready.
        indexer.stop()
        newcomer = self.pod(searchers)
        self.assertFalse(newcomer.passes("readiness"))
        self.assertTrue(searcher.passes("liveness"))
        self.check_found(searcher, "first-")
        self.start(indexer)
        self.check_found(newcomer, "first-")
        searcher.stop()

    def test_page(self):
        indexers, searchers = workloads("base")
        pages = find("page", "Deployment", "wfsearch-page")
        port = port_named(searchers, "grpc")
        self.assertTrue(allows(find("base", "NetworkPolicy", "wfsearch-searcher"),
                               "ingress", port, pages))
        service = find("page", "Service", "wfsearch-page")
        self.assertTrue(selects(service["spec"]["selector"], pages))
        [indexer] = self.start_indexers(indexers)
        self.hosts[f"dns:///wfsearch-searcher:{port}"] = self.pod(searchers).address()
        for who in ("private", "public"):
            written = ask("index", WORKFLOW, "--prefix", f"{who}/", "--source", who, "--label",
                          f"visibility={who}", "--indexer", indexer.address(), *self.token("write"))
        self.secrets["wfsearch-page-token"] = {"page-token": TOKENS["read"]}
        page = Pod(pages, self.folder, self.secrets, self.hosts)
        page.start()
        self.addCleanup(page.stop)
        url = eventually(lambda: re.search(r"(http://\S+)/\n", page.log.read_text()))[1]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for probe in ("livenessProbe", "readinessProbe"):
            direct.open(url + page.container[probe]["httpGet"]["path"], timeout=60).close()
        request = json.dumps({"query": "variant", "minGeneration": written["generation"]})
        with direct.open(f"{url}/v1/match", request.encode(), 60) as answer:
            self.assertEqual(ids(json.load(answer)), ["public/variant-calling.ga"])

    @unittest.skipUnless(KUBECTL, "there is no kubectl to render the overlay")
    def test_postgresql(self):
        database = Postgres(self.folder)
        self.addCleanup(database.stop)
        self.secrets["wfsearch-catalog"] = {"url": database.url}
        indexer_set, searchers = workloads("postgresql")
        indexers = self.start_indexers(indexer_set)
        self.assertGreater(len(indexers), 1)

        def writer(among):
            [pod] = eventually(lambda: [pod for pod in among if pod.is_writer()])
            return pod

        writer(indexers)
        searcher = self.pod(searchers)
        self.check_write_is_found(searcher, "first-")

        # A rolling update, which goes on only when the new pod is ready.
        for ordinal, pod in reversed(list(enumerate(indexers))):
            pod.stop()
            writer([other for other in indexers if other is not pod])
            self.check_write_is_found(searcher, f"without{ordinal}-")
            self.start(pod)
            eventually(lambda: pod.passes("readiness"))
            self.assertFalse(pod.is_writer())

        # Each indexer in turn is the only one left, so the searcher must know them all.
        for ordinal, pod in enumerate(indexers):
            others = [other for other in indexers if other is not pod]
            for other in others:
                other.kill()
            writer([pod])
            self.check_write_is_found(searcher, f"only{ordinal}-")
            for other in others:
                self.start(other)


if __name__ == "__main__":
    harness.main()
