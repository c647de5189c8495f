"""A run keeps its alignment, and each node's range."""

from tests.methods.test_align import CHART
from tests.stored import ranks


def test_an_org_chart_is_stored_verified_refreshed_and_aligned_anew(db, connection, tmp_path):
    db.rank(CHART, name="staff")
    assert (ranks(connection, "Staff")["Counsel"], ranks(connection, "Staff", "rank_min")["Counsel"]) == (3, 1)
    assert db.query("uncertain")[["id", "rank", "rank_max", "width"]].to_numpy().tolist() == [["Counsel", 3, 3, 2]]
    db.drill("staff", "3")
    assert db.verify("staff").problems == []
    connection.write("MATCH (a {id: 'Intern'}), (b {id: 'CTO'}) CREATE (a)-[:LINKS_TO]->(b)")
    assert db.refresh().summaries["staff"].settings.align == "top"
    db.export("staff", tmp_path / "staff.csv")
    assert "Counsel,3,3,3,3,1" in (tmp_path / "staff.csv").read_text()

    assert db.rank("staff").settings.align == db.show("staff").settings.align == "bottom"
    assert (ranks(connection, "Staff")["Counsel"], {*ranks(connection, "Staff", "rank_min").values()}) == (1, {None})
