from graphrank.db.server import LocalServer
from graphrank.db.server.folder import ServerFolder

# As format version 1 has it. Never edit this to make the test pass: users' folders hold it.
SERVER_JSON = """{
  "format_version": 1,
  "neo4j_version": "5.26.30",
  "port": 36637,
  "pid": null,
  "heap": 4096,
  "page_cache": 512
}
"""


def test_a_folder_in_format_version_1_opens(tmp_path):
    (tmp_path / "server").mkdir()
    (tmp_path / "server" / "server.json").write_text(SERVER_JSON)
    (tmp_path / "server" / "password").write_text("0123abcd\n")
    status = LocalServer(tmp_path).status()
    assert (status.uri, status.username, status.password) == ("bolt://127.0.0.1:36637", "neo4j", "0123abcd")
    remembered = ServerFolder(tmp_path / "server").read_state()
    assert (remembered.neo4j_version, remembered.heap, remembered.page_cache) == ("5.26.30", 4096, 512)
