"""Runs `wfsearch serve`, and posts to it."""

import http.client
import json
import subprocess
import urllib.parse

from harness import BIN


class Server:
    def __init__(self, case, *arguments, listen="127.0.0.1:0", **options):
        self.process = subprocess.Popen(
            [BIN / "wfsearch", "serve", "--json", "--listen", listen, *map(str, arguments)],
            stdout=subprocess.PIPE, **options)
        case.addCleanup(self.stop)
        self.url = json.loads(self.process.stdout.readline())["url"]
        parts = urllib.parse.urlsplit(self.url)
        self.address = parts.hostname, parts.port

    def send(self, method, path, body=None, headers=None):
        """The response, with its body as `text`."""
        connection = http.client.HTTPConnection(*self.address, timeout=60)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            response.text = response.read().decode()
            return response
        finally:
            connection.close()

    def post(self, method, request, **headers):
        response = self.send("POST", f"/v1/{method}", json.dumps(request), headers)
        return response.status, json.loads(response.text)

    def stop(self):
        self.process.terminate()
        self.process.stdout.close()
        assert self.process.wait(60) == 0
