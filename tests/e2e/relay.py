"""A link on loopback that can fall silent while TCP stays up, or break."""

import contextlib
import socket
import threading


class Relay:
    def __init__(self, case, port):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.is_open = threading.Event()
        self.is_open.set()
        self.passes = lambda: True  # Otherwise connections are closed.
        case.addCleanup(self.close)
        threading.Thread(target=self.accept, args=[port], daemon=True).start()

    def accept(self, port):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self.listener.accept()
                threading.Thread(target=self.join, args=[near, port], daemon=True).start()

    def join(self, near, port):
        with (contextlib.suppress(OSError), near,
              socket.create_connection(("127.0.0.1", port)) as far):
            threading.Thread(target=self.copy, args=[far, near], daemon=True).start()
            self.copy(near, far)

    def copy(self, source, sink):
        with contextlib.suppress(OSError):
            while (data := source.recv(65536)) and self.passes():
                self.is_open.wait()
                sink.sendall(data)
        self.is_open.wait()
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.is_open.set()
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()
