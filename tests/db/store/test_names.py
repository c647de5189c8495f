import pytest

from graphrank import InputError
from graphrank.db.store.catalog.names import label_for, run_prefix


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("wiki-Vote", "WikiVote"),
        ("soc-Slashdot0902", "SocSlashdot0902"),
        ("amazonCD", "AmazonCD"),
        ("higgs_reply.network", "HiggsReplyNetwork"),
        ('o\'neil `s "net"', "ONeilSNet"),
        ("élèves 2020", "Élèves2020"),
        ("हिन्दी", "हिन्दी"),
    ],
)
def test_a_label_is_the_name_in_pascal_case(name, label):
    assert label_for(name) == label


@pytest.mark.parametrize("name", ["", "  ", "---", "a\nb", "a\0", "\udcff", "x" * 201, None, 7])
def test_an_unusable_name_is_refused(name):
    with pytest.raises(InputError, match="name"):
        label_for(name)


def test_only_a_named_run_has_a_prefix():
    assert [run_prefix(run) for run in ("default", "d2", "refine")] == ["", "d2_", "refine_"]


@pytest.mark.parametrize("run", ["fine", "d2_fine"])
def test_a_run_cannot_take_the_fine_rank_of_another(run):
    with pytest.raises(InputError, match="fine_rank of another run"):
        run_prefix(run)
