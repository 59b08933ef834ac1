"""Just enough of a language client to time a server."""

import json
import os
import queue
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Message = dict[str, Any]


class Client:
    def __init__(
        self,
        command: list[str],
        root: Path,
        options: Message | None = None,
        capabilities: Message | None = None,
    ) -> None:
        self.started = time.perf_counter()
        self.server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.messages: queue.Queue[Message] = queue.Queue()
        self.flagged: set[str] = set()
        self.serial = 0
        self.parsing_seconds = 0.0
        threading.Thread(target=self._read, daemon=True).start()
        params = {"rootUri": root.as_uri(), "initializationOptions": options}
        self.request(
            "initialize", {"processId": None, "capabilities": capabilities or {}, **params}
        )
        self.notify("initialized", {})

    def _read(self) -> None:
        assert self.server.stdout
        while header := self.server.stdout.readline():
            while self.server.stdout.readline().strip():
                pass
            body = self.server.stdout.read(int(header.split(b":")[1]))
            start = time.perf_counter()
            message = json.loads(body)
            self.parsing_seconds += time.perf_counter() - start
            self.messages.put(message)

    def notify(self, method: str, params: Message | None, **extra: int) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **extra}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def request(self, method: str, params: Message | None) -> Any:
        self.serial += 1
        self.notify(method, params, id=self.serial)
        return self.wait(lambda m: m.get("id") == self.serial and "method" not in m)["result"]

    def wait(self, test: Callable[[Message], bool]) -> Message:
        while True:
            message = self.messages.get(timeout=60)
            if message.get("method") == "textDocument/publishDiagnostics":
                uri, found = message["params"]["uri"], message["params"]["diagnostics"]
                (self.flagged.add if found else self.flagged.discard)(uri)
            if test(message):
                return message

    def open(self, path: Path, text: str) -> None:
        document = {"uri": path.as_uri(), "languageId": "json", "version": 0, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": document})

    def edit(self, path: Path, start: int, end: int, text: str) -> None:
        """Replaces columns of the second line."""
        self.serial += 1
        span = {"start": {"line": 1, "character": start}, "end": {"line": 1, "character": end}}
        document = {"uri": path.as_uri(), "version": self.serial}
        changes = [{"range": span, "text": text}]
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": changes})

    def wait_for_diagnostics(self, path: Path, flagged: bool) -> None:
        uri = path.as_uri()
        self.wait(
            lambda m: m.get("params", {}).get("uri") == uri and (uri in self.flagged) == flagged
        )

    def wait_for_edited_line(self, path: Path, flagged: bool) -> None:
        """Other lines may be flagged too, as random values break a convention by chance."""

        def is_so(message: Message) -> bool:
            params = message.get("params", {})
            lines = {it["range"]["start"]["line"] for it in params.get("diagnostics", [])}
            return params.get("uri") == path.as_uri() and (1 in lines) == flagged

        self.wait(is_so)

    def megabytes(self, field: str) -> float:
        """`VmRSS` is the memory in use, and `VmHWM` its peak."""
        status = Path(f"/proc/{self.server.pid}/status").read_text()
        return int(status.split(field + ":")[1].split()[0]) * 1024 / 1e6

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.server.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def close(self) -> None:
        self.server.kill()
        self.server.wait()
