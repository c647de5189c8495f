"""Who gets in, and what a request may ask, on every route that the description lists."""

import re
import socket
from contextlib import closing
from http.client import HTTPConnection

import httpx
import pytest

from graphrank import InputError
from graphrank.web.listening import Listener
from graphrank.web.rules import Rules
from tests.stored import SMALL, contents
from tests.web.serving import serving

FILLED_IN = {"name": "votes", "path": "1"}


def routes(api):
    described = httpx.get(f"{api.listener.origin}/openapi.json", trust_env=False).json()["paths"]
    assert all(path.startswith("/api/") for path in described)
    return [
        (method.upper(), re.sub(r"\{(\w+)\}", lambda match: FILLED_IN.get(match[1], "a"), path))
        for path, methods in described.items()
        for method in methods
    ]


@pytest.mark.parametrize("authorization", ["", "Bearer", "Bearer wrong", "Basic YTpi", "Bearer é".encode()])
def test_every_route_needs_the_token(api, authorization):
    for method, path in [*routes(api), ("GET", "/api/unknown"), ("GET", "/%61pi/service")]:
        assert api.request(method, path, headers={"Authorization": authorization}).status_code == 401, path


def test_the_token_of_the_printed_address_lets_in(api):
    with httpx.Client(trust_env=False) as stranger:
        assert stranger.get(api.listener.address.replace("/?", "/api/service?")).status_code == 200
        once = stranger.get(api.listener.one_time_address)
        assert str(once.next_request.url) == api.listener.address
        assert stranger.get(api.listener.one_time_address).status_code == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "localhost@other.example"},
        {"Host": "192.0.2.1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": "http://["},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(api, headers):
    for path in ("/", "/api/service"):
        assert api.get(path, headers=headers).status_code == 403


def test_its_own_names_and_origin_are_not_foreign(api):
    for host in (f"localhost:{api.listener.port}", "[::1]:9000", "127.0.0.1"):
        assert api.get("/api/service", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200
    everywhere = Rules(host="0.0.0.0", names=("Ranks.example",))
    hosts = ["192.0.2.1", "ranks.example", socket.gethostname().lower(), "other.example"]
    assert list(map(everywhere.accepts_host, hosts)) == [True, True, True, False]


@pytest.mark.parametrize("allowed", ["ranks.example", "ranks.example:8443"])
def test_a_proxy_may_leave_out_the_port_or_add_the_default(server, allowed):
    with serving(names=(allowed,)) as api:
        for host, origin, status in [
            ("ranks.example", "https://ranks.example:8443", 200),
            ("ranks.example:8443", "https://ranks.example:8443", 200),
            ("ranks.example:443", "https://ranks.example", 200),
            ("ranks.example:8443", "https://ranks.example", 403),
            ("ranks.example", "https://other.example:8443", 403),
            ("ranks.example", "ftp://ranks.example:21", 403),
        ]:
            assert api.get("/api/service", headers={"Host": host, "Origin": origin}).status_code == status, origin


def test_read_only_refuses_every_change(db, connection):
    db.rank(SMALL, name="votes")
    before = contents(connection)
    with serving(read_only=True) as api:
        changes = [each for each in routes(api) if each[0] != "GET" and not each[1].startswith("/api/query")]
        assert ("POST", "/api/datasets/votes/classes/1/drill") in changes
        assert {api.request(method, path, json={}).status_code for method, path in changes} == {403}
        assert api.post("/api/query", json={"text": "RETURN 1 AS one"}).json() == [{"one": 1}]
        assert api.post("/api/query", json={"text": "CREATE ()"}).status_code == 403
        assert api.get("/api/datasets/votes/classes/1").status_code == 200
    assert contents(connection) == before


def test_a_body_over_the_limit_is_refused_whether_or_not_it_says_its_size(api):
    text = b'{"text": "' + b" " * 1_000_000 + b'RETURN 1"}'
    for content in (text, iter([text])):
        answer = api.post("/api/query", content=content, headers={"Content-Type": "application/json"})
        assert (answer.status_code, answer.json()["detail"]) == (413, "This is larger than the limit of 1 MB.")


def test_a_client_that_sends_all_before_it_reads_gets_its_refusal(server):
    """As urllib does, which also asks for the connection to be closed. The body is larger than the sockets' buffers."""
    body = bytes(30_000_000)
    with serving(upload_bytes=1000) as api:
        token = api.headers["Authorization"]
        for content, authorization, status in [(body, token, 413), (iter([body]), token, 413), (body, "", 401)]:
            with closing(HTTPConnection("127.0.0.1", api.listener.port)) as client:
                headers = {"Authorization": authorization, "Connection": "close"}
                client.request("POST", "/api/uploads?filename=a.csv", content, headers)
                answer = client.getresponse()
                assert (answer.status, b"detail" in answer.read()) == (status, True)


def test_only_the_shipped_files_are_served_under_a_strict_policy(api):
    policy = api.get("/").headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self'" in policy
    assert "unsafe" not in policy
    assert api.get("/assets/report/elements.js").status_code == 200
    for name in ("%2E%2E/rules.py", "..%2Frules.py", "/etc/hostname", "report/page.html"):
        assert api.get(f"/assets/{name}").status_code == 404


def test_a_request_that_fits_no_route_is_told_what_would(api):
    for answer, status, advice in [
        (api.get("/api/nothing"), 404, "/openapi.json lists the routes"),
        (api.get("/api/query"), 405, "There is no GET /api/query"),
        (api.post("/api/query", data={"text": "RETURN 1"}), 422, "Content-Type: application/json"),
    ]:
        assert (answer.status_code, advice in answer.json()["detail"]) == (status, True), answer.text


def test_a_taken_port_is_named(api):
    with pytest.raises(InputError, match=f"Port {api.listener.port} of 127.0.0.1 is in use"):
        Listener(Rules(), api.listener.port)
