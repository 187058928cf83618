"""The serve command."""

import os
import secrets
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from maintopt.api.arguments import require_count
from maintopt.api.scenarios import PathLike
from maintopt.common.errors import refusal
from maintopt.common.files import print_out
from maintopt.workbench.guards import LOOPBACK, Guard
from maintopt.workbench.importing import copy_of
from maintopt.workbench.routes import Routes
from maintopt.workbench.studies import Shelf, working_folder


def serve(scenario: PathLike | None = None, *, port: int = 0, browser: bool = True) -> None:
    """Prints the workbench's address, and runs it there until Ctrl-C.

    It works on a copy of `scenario`. A `port` of 0 takes any that is free.
    """
    workbench = Workbench(working_folder(), scenario, port)
    print_out(workbench.address)
    if browser:
        # A browser in a terminal does not return until it is closed.
        threading.Thread(target=webbrowser.open, args=[workbench.address], daemon=True).start()
    with suppress(KeyboardInterrupt):
        workbench.run()


class Workbench:
    """It listens from the moment that it is made, so its address can be handed out at once."""

    def __init__(self, folder: Path, scenario: PathLike | None = None, port: int = 0) -> None:
        require_count("port", port, least=0, most=65535)
        self._socket = _listening(port)
        try:
            shelf = Shelf(folder)
            screen = "" if scenario is None else f"{copy_of(Path(scenario), shelf).id}/"
        except BaseException:
            self._socket.close()
            raise
        token, port = secrets.token_urlsafe(24), self._socket.getsockname()[1]
        self.address = f"http://{LOOPBACK}:{port}/{token}/{screen}"
        self._routes = Routes(shelf, f"/{token}")
        config = uvicorn.Config(
            Guard(self._routes.app(), token, port),
            # A log of requests would hold the token.
            access_log=False,
            log_config=None,
            server_header=False,
            proxy_headers=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        # On a thread of its own, it also runs in a notebook, which has an event loop already.
        thread = threading.Thread(target=self._server.run, args=[[self._socket]], daemon=True)
        thread.start()
        try:
            while thread.is_alive():
                thread.join(0.5)
        finally:
            self.stop()
            thread.join(3)

    def stop(self) -> None:
        self._server.should_exit = True
        self._routes.stop_searches()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        message = f"Port {port} cannot be used: {os.strerror(error.errno or 0)}."
        raise refusal(message, "Choose another, or leave it out to take a free one.") from None
