"""What others get: the Debian package, the CMake target, and an API that does not break."""

import os
import shutil
import subprocess
import sys

import harness
from harness import BUILD, ROOT

PROGRAMS = ["wfsearch", "wfsearch-indexer", "wfsearch-searcher"]
CONSUMER = """
#include <grpcpp/grpcpp.h>
#include <wfsearch/v1/searcher.grpc.pb.h>

#include <iostream>

int main(int, char** argv) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto searcher = wfsearch::v1::Searcher::NewStub(
      grpc::CreateCustomChannel(argv[1], grpc::InsecureChannelCredentials(), arguments));
  grpc::ClientContext context;
  wfsearch::v1::SearchRequest request;
  wfsearch::v1::SearchResponse response;
  request.set_query(argv[2]);
  if (!searcher->Search(&context, request, &response).ok()) return 1;
  for (const auto& hit : response.hits()) std::cout << hit.id() << "\\n";
}
"""


class Case(harness.Case):
    def need(self, *tools):
        if missing := [tool for tool in tools if not shutil.which(tool)]:
            self.skipTest(f"there is no {', '.join(missing)}")

    def call(self, *command, expect=0, **options):
        done = subprocess.run(list(map(str, command)), cwd=self.folder, capture_output=True,
                              text=True, timeout=800, **options)
        self.assertEqual(done.returncode, expect, done.stdout + done.stderr)
        return done.stdout


class Package(Case):
    def consume(self, how, *options):
        """Builds a project that gets wfsearch::api in some way, and searches with it."""
        self.write("consumer/main.cc", CONSUMER)
        self.write("consumer/CMakeLists.txt", f"""
            cmake_minimum_required(VERSION 3.25)
            project(consumer C CXX)
            {how}
            add_executable(consumer main.cc)
            target_link_libraries(consumer PRIVATE wfsearch::api)
            """)
        self.call("cmake", "-S", "consumer", "-B", "built", "-G", "Ninja", *options)
        self.call("cmake", "--build", "built", "-j", 2)
        self.start_both()
        self.index(ROOT / "docs" / "examples")
        self.assertEqual(self.call("built/consumer", self.searcher.address, "23andMe HapMap"),
                         "disease\n")

    def test_the_unpacked_package_indexes_and_searches(self):
        self.need("dpkg-deb", "dpkg-shlibdeps", "file")
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        [package] = self.folder.glob("wfsearch_*.deb")
        self.assertRegex(self.call("dpkg-deb", "--field", package, "Depends"), r"libgrpc\+\+")
        self.call("dpkg-deb", "--extract", package, "root")
        usr = self.folder / "root" / "usr"
        self.assertEqual(sorted(os.listdir(usr / "bin")), PROGRAMS)
        for program in PROGRAMS:
            self.assertIn(", stripped", self.call("file", usr / "bin" / program))
        protos = {path.name for path in ROOT.glob("proto/wfsearch/v1/*.proto")}
        self.assertEqual({path.name for path in usr.glob("include/wfsearch/v1/*.proto")}, protos)
        for path in usr.rglob("*.cmake"):
            for place in ROOT, BUILD:
                self.assertNotIn(f"{place}/", path.read_text())

        shutil.copytree(ROOT / "docs" / "examples", self.folder / "examples")
        output = self.call("examples/demo.sh", usr / "bin", "examples", "23andMe", "HapMap")
        self.assertIn("Disease susceptibility", output.partition("$ wfsearch search")[2])

    def test_find_package_after_installing_and_moving(self):
        self.call("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "second")
        self.assertEqual(sorted(os.listdir(prefix / "bin")), PROGRAMS)
        self.consume("""
            find_package(wfsearch 0.1 CONFIG REQUIRED)
            file(READ ${wfsearch_PROTO_DIR}/wfsearch/v1/searcher.proto text)
            """, f"-DCMAKE_PREFIX_PATH={prefix}")

    def test_fetch_content_needs_only_grpc(self):
        self.need("git")
        # A repository of the sources as they are now, committed or not.
        origin = self.folder / "origin"
        shutil.copytree(ROOT, origin, ignore=lambda folder, names: [
            name for name in names
            if name in (".git", "tests") or os.path.join(folder, name) in (f"{ROOT}/build",
                                                                           str(BUILD))])
        git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@localhost",
               "-c", "commit.gpgsign=false"]
        self.call(*git, "init", "--initial-branch=main")
        self.call(*git, "add", ".")
        self.call(*git, "commit", "-m", "Sources")
        absent = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON"
                  for name in ("CLI11", "fmt", "ICU", "simdjson", "spdlog", "SQLite3")]
        self.consume(f"""
            include(FetchContent)
            FetchContent_Declare(wfsearch GIT_REPOSITORY {origin.as_uri()} GIT_TAG main)
            FetchContent_MakeAvailable(wfsearch)
            """, *absent)

        # Compiling the programs again would take minutes, so they are only configured.
        targets = ["ninja", "-C", "built", "-t", "targets", "all"]
        self.assertNotIn("wfsearch-indexer", self.call(*targets))
        self.call("cmake", "built", "-UCMAKE_DISABLE_FIND_PACKAGE_*",
                  "-DWFSEARCH_BUILD_PROGRAMS=ON")
        self.assertIn("wfsearch-indexer", self.call(*targets))


class ApiCheck(Case):
    """.ci/check-api on a copy of the API, on a machine without npm."""

    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "proto", self.folder / "proto")
        shutil.copytree(ROOT / ".ci", self.folder / ".ci")
        (self.folder / "path").mkdir()
        (self.folder / "path" / "protoc").symlink_to(shutil.which("protoc"))
        self.proto = self.folder / "proto" / "wfsearch" / "v1" / "searcher.proto"
        self.original = self.proto.read_text()

    def check(self, *arguments, expect=0):
        return self.call(sys.executable, ".ci/check-api", *arguments, expect=expect,
                         env={"PATH": self.folder / "path", "XDG_CACHE_HOME": self.folder})

    def change(self, old, new):
        self.assertIn(old, self.original)
        self.proto.write_text(self.original.replace(old, new))

    def test_breaking_changes_fail(self):
        field = "string page_token = 8;"
        for old, new, named in [
            (field, "", "page_token"),
            (field, "string page_token = 80;", "page_token"),
            (field, "string cursor = 8;", "page_token"),
            (field, "bytes page_token = 8;", "page_token"),
            (field, f"repeated {field}", "page_token"),
            (field, f"oneof start {{ {field} }}", "page_token"),
            ("optional int32 line", "int32 line", "Node.line"),
            ("SCOPE_ALL = 3", "SCOPE_ALL = 40", "SCOPE_ALL"),
            ("rpc Match(", "rpc MatchAll(", "Searcher.Match"),
            ("returns (MatchResponse)", "returns (stream MatchResponse)", "Searcher.Match"),
        ]:
            with self.subTest(old=old, new=new):
                self.change(old, new)
                self.assertRegex(self.check(expect=1), f"breaking: .*{named}")

    def test_additions_pass_and_are_protected_once_refreshed(self):
        self.change("message Label {", "message Added {}\nmessage Label { Added added = 99;")
        self.assertIn("buf lint: skipped", self.check())
        self.check("--refresh")
        self.proto.write_text(self.original)
        self.assertIn("Label.added", self.check(expect=1))

    def test_an_npm_that_cannot_install_is_no_failure(self):
        self.write("path/npm", "#!/bin/sh\nexit 1\n").chmod(0o755)
        self.assertIn("could not install", self.check())


if __name__ == "__main__":
    if BUILD.name.endswith("asan"):
        print("skipped: a sanitized build is not packaged")
        sys.exit(harness.SKIPPED)
    harness.main()
