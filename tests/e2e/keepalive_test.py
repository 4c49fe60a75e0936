"""Idle connections, seen frame by frame, and a stop that something holds up."""

import os
import pathlib
import socket
import time

import harness
from harness import eventually

SETTINGS, PING, GOAWAY = 4, 6, 7
ACK = 1


class Idle(harness.Case):
    def connect(self, keepalive):
        host, _, port = self.service("indexer", "--keepalive-seconds",
                                     keepalive).address.partition(":")
        self.link = self.enterContext(socket.create_connection((host, port), 60))
        self.frames = self.enterContext(self.link.makefile("rb"))
        self.link.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")
        self.send(SETTINGS)
        self.send(SETTINGS, ACK)

    def send(self, kind, flags=0, payload=b""):
        self.link.sendall(len(payload).to_bytes(3) + bytes([kind, flags, 0, 0, 0, 0]) + payload)

    def receive(self):
        """The kind, flags and payload of the next frame. A closed connection is a GOAWAY."""
        head = self.frames.read(9)
        return (head[3], head[4], self.frames.read(int.from_bytes(head[:3]))) if head else (
            GOAWAY, 0, b"")

    def test_a_client_may_ping_at_half_the_servers_interval(self):
        self.connect(keepalive=2)
        for _ in range(6):
            self.send(PING, 0, b"anybody?")
            while (frame := self.receive())[:2] != (PING, ACK):
                self.assertNotEqual(frame[0], GOAWAY, frame)
                if frame[0] == PING:
                    self.send(PING, ACK, frame[2])
            time.sleep(1)

    def test_a_client_that_answers_no_ping_is_cut_off(self):
        self.connect(keepalive=0.5)
        kinds = []
        while GOAWAY not in kinds:
            kinds.append(self.receive()[0])
        self.assertIn(PING, kinds)


class Stuck(harness.Case):
    def test_sigterm_ends_a_service_whose_disk_hangs(self):
        tokens = self.write("tokens", "secret-0123456789 read\n")
        indexer = self.service("indexer", "--tokens", tokens, "--stop-seconds", 0)
        os.mkfifo(self.folder / "pipe")
        self.addCleanup(os.close, os.open(self.folder / "pipe", os.O_RDWR))
        (self.folder / "pipe").rename(tokens)
        descriptors = pathlib.Path(f"/proc/{indexer.process.pid}/fd")
        eventually(lambda: any(link.resolve() == tokens for link in descriptors.iterdir()))
        indexer.stop()
        self.assertIn("work unfinished", indexer.log.read_text())


if __name__ == "__main__":
    harness.main()
