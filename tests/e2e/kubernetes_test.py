"""A real API server and controller manager admit each kustomization, and make its pods.

They run in a network namespace of their own. There is no kubelet, which would change the host.
"""

import json
import os
import shutil
import subprocess
import sys

import harness
from harness import ROOT, eventually

PROGRAMS = ("etcd", "kube-apiserver", "kube-controller-manager", "kubectl")
SERVER = "https://127.0.0.1:6443"
BASE = ["wfsearch-indexer", "wfsearch-searcher", "wfsearch-searcher"]
PODS = {"base": BASE, "postgresql": ["wfsearch-indexer"] * 2 + BASE, "page": ["wfsearch-page"] * 2}


class Cluster(harness.Case):
    def start(self, program, *flags):
        with (self.folder / f"{program}.log").open("w") as log:
            process = subprocess.Popen([program, *flags], stdout=log, stderr=log, cwd=self.folder)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)

    def kubectl(self, *arguments, check=True, **options):
        done = subprocess.run(["kubectl", "--kubeconfig=config", "--cache-dir=cache", *arguments],
                              capture_output=True, text=True, cwd=self.folder, **options)
        self.assertFalse(check and done.returncode, done.stderr)
        return done

    def setUp(self):
        super().setUp()
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        subprocess.run(["openssl", "genrsa", "-out", self.folder / "key"], check=True)
        self.write("tokens", "test,test,test,system:masters\n")
        self.write("config", json.dumps({
            "current-context": "test",
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
            "users": [{"name": "test", "user": {"token": "test"}}],
            "clusters": [{"name": "test",
                          "cluster": {"server": SERVER, "insecure-skip-tls-verify": True}}]}))
        self.start("etcd", "--unsafe-no-fsync", "--listen-client-urls=http://127.0.0.1:2379",
                   "--advertise-client-urls=http://127.0.0.1:2379")
        self.start("kube-apiserver", "--etcd-servers=http://127.0.0.1:2379", "--cert-dir=certs",
                   "--bind-address=127.0.0.1", "--advertise-address=127.0.0.1",
                   "--endpoint-reconciler-type=none", "--service-cluster-ip-range=10.0.0.0/24",
                   "--token-auth-file=tokens", f"--service-account-issuer={SERVER}",
                   "--service-account-key-file=key", "--service-account-signing-key-file=key")
        eventually(lambda: self.kubectl("get", "--raw=/readyz", check=False).returncode == 0, 180)
        self.start("kube-controller-manager", "--kubeconfig=config", "--leader-elect=false",
                   "--secure-port=0")

    def restricted(self, namespace):
        self.kubectl("create", "namespace", namespace)
        self.kubectl("label", "namespace", namespace, *(
            f"pod-security.kubernetes.io/{mode}=restricted" for mode in ("enforce", "warn")))
        return f"--namespace={namespace}"

    def pods(self, within):
        items = json.loads(self.kubectl("get", "pods", within, "-o", "json").stdout)["items"]
        return sorted("-".join(pod["metadata"]["name"].split("-")[:2]) for pod in items)

    def test_every_kustomization_makes_its_pods_under_the_restricted_standard(self):
        folders = sorted(path.parent for path in ROOT.glob("deploy/**/kustomization.yaml"))
        self.assertEqual({folder.name for folder in folders}, set(PODS))
        for folder in folders:
            self.kubectl("apply", self.restricted(folder.name), "--validate=strict",
                         "--warnings-as-errors", "-k", folder)
        for name, pods in PODS.items():
            eventually(lambda: self.pods(f"--namespace={name}") == pods, 180)

        # The standard is in force: the same pods, let run as root, are not made.
        within = self.restricted("control")
        loose = self.kubectl("kustomize", ROOT / "deploy/kubernetes/base").stdout.replace(
            "runAsNonRoot: true", "runAsNonRoot: false")
        self.kubectl("apply", within, "-f", "-", input=loose)
        eventually(lambda: "violates PodSecurity" in self.kubectl("get", "events", within).stdout)
        self.assertEqual(self.pods(within), [])


if __name__ == "__main__":
    harness.require(all(map(shutil.which, PROGRAMS)), f"it needs {', '.join(PROGRAMS)} on PATH")
    if not os.environ.get("WFSEARCH_UNSHARED"):
        alone = ["unshare", "--net", "--map-root-user"]
        harness.require(subprocess.run([*alone, "true"]).returncode == 0,
                        "it cannot make a network namespace")
        os.execvpe("unshare", [*alone, sys.executable, "-B", *sys.argv],
                   os.environ | {"WFSEARCH_UNSHARED": "1"})
    harness.main()
