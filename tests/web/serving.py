"""The real service on a loopback port, for the tests."""

import threading
import time
from contextlib import closing, contextmanager

import httpx

from graphrank.db.backend import Backend
from graphrank.web.listening import Listener
from graphrank.web.rules import Rules


@contextmanager
def serving(options=None, **rules):
    """Give a client with the token. Its `listener` has the addresses."""
    rules = Rules(**rules)
    with closing(Listener(rules, 0)) as listener, closing(Backend(options)) as backend:
        thread = threading.Thread(target=listener.serve, args=[backend])
        thread.start()
        headers = {"Authorization": f"Bearer {rules.token}"}
        try:
            with httpx.Client(base_url=listener.origin, headers=headers, timeout=120, trust_env=False) as client:
                client.listener = listener
                client.get("/api/service").raise_for_status()
                yield client
        finally:
            listener.stop()
            thread.join()


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)
