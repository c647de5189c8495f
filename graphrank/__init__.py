"""Find the hierarchy in a directed network: who stands above whom, in how many tiers, and how sure that is.

The names in `__all__` are the public interface, and every submodule is internal. Each name is imported on first use,
so that `import graphrank` costs nothing.
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from graphrank._util.lazy import imported as _imported
from graphrank.version import __version__ as __version__

_NAMES_IN = {
    "api": ["export", "rank", "read"],
    "db.commands.verify": ["Verification"],
    "db.database": ["Database", "connect"],
    "db.store.catalog.datasets": ["Dataset"],
    "errors": ["DatabaseError", "DownloadError", "GraphRankError", "InputError", "NotFoundError"],
    "experiments.evaluation": ["Evaluation", "evaluate"],
    "experiments.reproduction": ["Reproduction", "paper"],
    "experiments.sweeps": ["Sweep", "sweep"],
    "core.graph": ["Graph"],
    "core.ranking": ["Ranking", "Summary"],
    "rsbm": ["RSBM"],
    "rsbm.resolution": ["Theory", "theory"],
    "core.settings": ["Settings"],
    "db.store.bolt.py2neo_bridge": ["from_py2neo", "to_py2neo"],
    "views": ["plot", "report"],
    "many": ["Rankings", "rank_many"],
    "methods.comparing": ["Comparison", "compare"],
    "methods.periods": ["Timeline"],
    "db.commands.backups": ["backup", "restore"],
    "views.figures.comparison": ["plot_comparison"],
    "views.figures.timeline": ["plot_timeline"],
}
_MODULE_OF = {name: module for module, names in _NAMES_IN.items() for name in names}

if _TYPE_CHECKING:
    from graphrank.api import export as export
    from graphrank.api import rank as rank
    from graphrank.api import read as read
    from graphrank.core.graph import Graph as Graph
    from graphrank.core.ranking import Ranking as Ranking
    from graphrank.core.ranking import Summary as Summary
    from graphrank.core.settings import Settings as Settings
    from graphrank.db.commands.backups import backup as backup
    from graphrank.db.commands.backups import restore as restore
    from graphrank.db.commands.verify import Verification as Verification
    from graphrank.db.database import Database as Database
    from graphrank.db.database import connect as connect
    from graphrank.db.store.bolt.py2neo_bridge import from_py2neo as from_py2neo
    from graphrank.db.store.bolt.py2neo_bridge import to_py2neo as to_py2neo
    from graphrank.db.store.catalog.datasets import Dataset as Dataset
    from graphrank.errors import DatabaseError as DatabaseError
    from graphrank.errors import DownloadError as DownloadError
    from graphrank.errors import GraphRankError as GraphRankError
    from graphrank.errors import InputError as InputError
    from graphrank.errors import NotFoundError as NotFoundError
    from graphrank.experiments.evaluation import Evaluation as Evaluation
    from graphrank.experiments.evaluation import evaluate as evaluate
    from graphrank.experiments.reproduction import Reproduction as Reproduction
    from graphrank.experiments.reproduction import paper as paper
    from graphrank.experiments.sweeps import Sweep as Sweep
    from graphrank.experiments.sweeps import sweep as sweep
    from graphrank.many import Rankings as Rankings
    from graphrank.many import rank_many as rank_many
    from graphrank.methods.comparing import Comparison as Comparison
    from graphrank.methods.comparing import compare as compare
    from graphrank.methods.periods import Timeline as Timeline
    from graphrank.rsbm import RSBM as RSBM
    from graphrank.rsbm.resolution import Theory as Theory
    from graphrank.rsbm.resolution import theory as theory
    from graphrank.views import plot as plot
    from graphrank.views import report as report
    from graphrank.views.figures.comparison import plot_comparison as plot_comparison
    from graphrank.views.figures.timeline import plot_timeline as plot_timeline
else:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return _imported(f"{_MODULE_OF[name]}:{name}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
