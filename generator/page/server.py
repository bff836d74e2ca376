"""Waitress on loopback, with the application behind its guard."""

import gc
import logging
import threading
from pathlib import Path
from typing import Any, Self, cast

from waitress import wasyncore
from waitress.server import create_server

from generator.errors import refusal
from generator.page.app import create_app
from generator.page.guards import LOOPBACK, Guard
from generator.page.jobs import TIME_LIMIT, Jobs
from generator.page.site import Site
from generator.page.uploads import LARGEST_REQUEST
from generator.page.workspace import Workspace


class Server:
    """Serves from a thread while it is entered. Leaving it ends all work and removes the temporary folder."""

    def __init__(
        self, round_folder: Path | None = None, port: int = 0, time_limit: float = TIME_LIMIT
    ) -> None:
        self.site = Site(Workspace(round_folder), Jobs(time_limit))
        guard = Guard(create_app(self.site))
        self._sockets: dict[int, Any] = {}
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._loop, daemon=True)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        try:
            # Bodies stay in memory: Waitress would spill them to the system's temporary folder.
            self._waitress = cast(Any, create_server)(
                guard, self._sockets, host=LOOPBACK, port=port, threads=8, ident="aer-pricing",
                max_request_body_size=LARGEST_REQUEST, inbuf_overflow=2 * LARGEST_REQUEST,
                outbuf_overflow=2 * LARGEST_REQUEST,
            )  # fmt: skip
        except (OSError, OverflowError, ValueError) as error:
            wasyncore.close_all(self._sockets)
            self.site.workspace.remove()
            raise refusal(
                "--port", f"Port {port} cannot be used ({error}). Choose another, or leave it out."
            ) from error
        self.address = f"http://{LOOPBACK}:{self._waitress.effective_port}/{guard.key}/"

    def _loop(self) -> None:
        while not self._closing.is_set():
            wasyncore.loop(0.1, map=self._sockets, count=1)

    def __enter__(self) -> Self:
        # The command line turns the collector off, for commands that soon end.
        gc.enable()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.site.jobs.close()
            self._waitress.task_dispatcher.shutdown()
            self._closing.set()
            self._thread.join()
            wasyncore.close_all(self._sockets)
            # A request that was under way may have started another.
            self.site.jobs.close()
        finally:
            self.site.workspace.remove()
