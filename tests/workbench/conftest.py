import http.client
import json
import threading
from urllib.parse import urlencode, urlsplit

import pytest

from maintopt.workbench.serving import Workbench


class Client:
    """Asks as the workbench's own pages do, unless it is told otherwise."""

    def __init__(self, folder, scenario=None):
        self.folder, self.workbench = folder, Workbench(folder, scenario)
        self.address = urlsplit(self.workbench.address)
        self.root = "/" + self.address.path.split("/")[1]
        self.origin = f"http://{self.address.netloc}"
        self._thread = threading.Thread(target=self.workbench.run, daemon=True)
        self._thread.start()

    def close(self):
        self.workbench.stop()
        self._thread.join()

    def ask(self, path, body=None, **headers):
        headers = ({} if body is None else {"Origin": self.origin}) | headers
        connection = http.client.HTTPConnection(self.address.netloc, timeout=60)
        sent = {name: value for name, value in headers.items() if value is not None}
        connection.request("GET" if body is None else "POST", path, body, sent)
        answer = connection.getresponse()
        answer.data = answer.read()
        answer.text = answer.data.decode(errors="replace")
        connection.close()
        return answer

    def drop(self, files, study=None):
        """If it is taken, `.study` is its path."""
        data = {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}
        listed = [pair for n, c in data.items() for pair in (("name", n), ("size", len(c)))]
        answer = self.ask(
            f"{study or self.root}/files?{urlencode(listed)}", b"".join(data.values())
        )
        answer.study = answer.text.removesuffix("/data")
        return answer

    def edit(self, study, edit, **given):
        answer = self.ask(f"{study}/edit", json.dumps({"edit": edit, **given}))
        assert answer.status < 300, answer.text
        return answer.text.removesuffix("/")


@pytest.fixture(scope="session")
def bench(tmp_path_factory):
    client = Client(tmp_path_factory.mktemp("workbench").resolve() / "work")
    yield client
    client.close()


@pytest.fixture
def another_bench():
    started = []
    yield lambda *given: started.append(Client(*given)) or started[-1]
    for client in started:
        client.close()
