"""The workbench's web server. It listens on loopback only."""

import errno
import secrets
import socket
from pathlib import Path

import uvicorn

from jetmeasure.errors import JetmeasureError
from jetmeasure.workbench.guard import Guard
from jetmeasure.workbench.routes import Workbench

LOOPBACK = "127.0.0.1"
LAST_REQUESTS = 2  # s that a request may still take once the server is stopped


class Server:
    """It accepts connections from the moment it is made. Without a `port`, it takes a free one.

    Without a `folder`, it shows the start page.
    """

    def __init__(self, folder: Path | None, port: int | None = None) -> None:
        try:
            self._socket = socket.create_server((LOOPBACK, port or 0))
        except OSError as error:
            cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
            raise JetmeasureError(f"Port {port} {cause}. Choose another, or leave out --port.") from error
        try:
            self._workbench = Workbench(folder)
        except BaseException:
            self._socket.close()
            raise
        self.port: int = self._socket.getsockname()[1]
        self.token = secrets.token_hex(24)
        config = uvicorn.Config(
            Guard(self._workbench.app(), self.token),
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=LAST_REQUESTS,
        )
        self._server = uvicorn.Server(config)

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/?token={self.token}"

    def serve(self) -> None:
        """Until Ctrl-C or `stop`."""
        try:
            self._server.run([self._socket])
        finally:
            self._socket.close()
            self._workbench.close()

    def stop(self) -> None:
        self._server.should_exit = True
