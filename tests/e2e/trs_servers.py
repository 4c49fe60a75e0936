"""Registries on loopback that answer as Dockstore and WorkflowHub do, or fail on demand."""

import http.server
import io
import json
import posixpath
import threading
import time
import urllib.parse
import zipfile


class Registry:
    """`tools` has a list of (version, files) for each name; the first file is the primary one."""

    base = ""
    page_size = 2

    def __init__(self, tools, tls=None):
        self.tools, self.requests = tools, []
        # By a part of the path: the answers to give first. Each is a status and headers, or a
        # function, which may return those.
        self.faults = {}
        self.next_host = None
        self.closed = set()  # The names whose files are not given out.
        self.has_zips = True
        self.more = {}  # Further fields of each tool.
        registry = self

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                registry.requests.append((self.path, time.monotonic()))
                status, headers, body = registry.answer(self.path, self.headers["Accept"])
                body = body if isinstance(body, bytes) else json.dumps(body).encode()
                self.send_response(status)
                for name, value in (headers | {"Content-Length": len(body)}).items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        self.server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.handle_error = lambda *_: None
        self.host = f"127.0.0.1:{self.server.server_port}"
        self.url = f"http{'s' * bool(tls)}://{self.host}{self.base}"
        if tls:
            self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()

    def close(self):
        self.server.shutdown()
        self.server.server_close()

    def zips(self):
        return sum("format=zip" in path for path, _ in self.requests)

    def answer(self, target, accept):
        for part, faults in self.faults.items():
            if part in target and faults:
                fault = faults.pop(0)
                if answer := fault() if callable(fault) else fault:
                    return *answer, b""
        address = urllib.parse.urlsplit(target)
        query = dict(urllib.parse.parse_qsl(address.query))
        parts = list(map(urllib.parse.unquote, address.path.removeprefix(self.base).split("/")[1:]))
        if parts == ["tools"]:
            offset = int(query.get("offset", 0))
            first, following = self.page(offset)
            tools = [self.describe(name) for name in self.tools]
            link = f"http://{self.next_host or self.host}{self.base}/tools?offset={following}"
            return (200, {"next_page": link} if first + self.page_size <= len(tools) else {},
                    tools[first:first + self.page_size])
        for name, versions in self.tools.items():
            if parts == ["tools", self.id_of(name)]:
                return 200, {}, self.describe(name)
            for number, (version, files) in enumerate(versions, 1):
                if name in self.closed or parts[:4] != ["tools", self.id_of(name), "versions",
                                                        self.key(number, version)]:
                    continue
                if parts[5:] == ["files"]:
                    return self.files(files, query.get("format") == "zip", accept)
                for i, (path, text) in enumerate(files.items()):
                    if parts[5:] == ["descriptor", *[self.listed(path, next(iter(files)))][:i]]:
                        return 200, {}, {"content": text}
        return 404, {}, {"code": 404, "message": "not found"}

    def files(self, files, as_zip, accept):
        if not as_zip:
            return 200, {}, [{"path": self.listed(path, next(iter(files))),
                              "file_type": "OTHER" if i else "PRIMARY_DESCRIPTOR"}
                             for i, path in enumerate(files)]
        if accept == "application/json" or not self.has_zips:
            return 400, {}, b""
        with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
            for path, text in files.items():
                archive.writestr(path, text)
        return 200, {}, data.getvalue()

    def describe(self, name):
        kind = ["WDL" if self.has_wdl else "CWL"]
        return {"id": self.id_of(name), "name": f"The {name}", "url": self.url_of(name),
                **self.more,
                "description": f"Studies the {name} of *yeast*.", "toolclass": {"name": "Workflow"},
                "versions": [{"name": version, "author": ["Lab One"],
                              "descriptor_type": kind if files else [],
                              **self.version(name, number, version, files)}
                             for number, (version, files) in enumerate(self.tools[name], 1)]}


class Dockstore(Registry):
    base = "/api/ga4gh/trs/v2"
    has_wdl = True

    def page(self, offset):
        return offset * self.page_size, offset + 1

    def id_of(self, name):
        return f"#workflow/github.com/lab/{name}"

    def url_of(self, name):
        return f"{self.url}/tools/{urllib.parse.quote(self.id_of(name), safe='')}"

    def key(self, number, version):
        return version

    def listed(self, path, primary):
        return posixpath.relpath(path, posixpath.dirname(primary) or ".")

    def version(self, name, number, version, files):
        return {"id": f"{self.id_of(name)}:{version}",
                "meta_version": f"2024-01-01 00:00:{len(str(files)) % 60:02}.0"}


class WorkflowHub(Registry):
    base = "/ga4gh/trs/v2"
    has_wdl = False

    def page(self, offset):
        return offset, offset + self.page_size

    def id_of(self, name):
        return str(sum(name.encode()))

    def url_of(self, name):
        return f"http://{self.host}/workflows/{self.id_of(name)}"

    def key(self, number, version):
        return str(number)

    def listed(self, path, primary):
        return path

    def version(self, name, number, version, files):
        return {"id": str(number)}
