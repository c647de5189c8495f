"""SIGKILL for the client or the server at random moments of every command that writes.

The seed fixes each kill's write and phase. Where in that phase it lands also depends on the machine.
For the long form, GRAPHRANK_TEST_KILLS gives the number of kills; for both, GRAPHRANK_TEST_SEED gives the seed.
"""

import itertools
import os
import random
import time
from collections import Counter
from typing import NamedTuple

import pytest

from tests.db.commands.crashes import COMMANDS, PHASES, Moment, Trial
from tests.servers import ScratchServer

SEED = int(os.environ.get("GRAPHRANK_TEST_SEED", "0"))
KILLS = int(os.environ.get("GRAPHRANK_TEST_KILLS", "300"))
STATES = ("old", "incomplete", "new")
ALL_OR_NOTHING = ("replace", "rank", "drill", "slice", "rename", "append", "append-rows")
"""The commands that never leave a dataset incomplete where their change fits one transaction."""

NODES = {"single": 40, "batched": 1400}
"""The size of a graph whose changes fit one transaction, and of one whose changes go in batches."""

# The least memory that a transaction can be given. Left alone, it would ask for twice that at its first step.
LITTLE_MEMORY = {
    "db.memory.transaction.max": "1m",
    "internal.dbms.initial_transaction_heap_grab_size": "16k",
    "dbms.cypher.min_replan_interval": "1h",
}


class Kill(NamedTuple):
    command: str
    mode: str
    victim: str
    phase: str


@pytest.fixture(scope="module")
def trial_of(tmp_path_factory):
    """A function that gives the Trial of a command in a mode, on a running server that may be killed."""
    server = ScratchServer(tmp_path_factory.mktemp("killed"), settings=LITTLE_MEMORY, long_lived=True)
    trials = {}

    def trial_of(command, mode):
        server.start()
        if (command, mode) not in trials:
            trials[command, mode] = Trial(server, command, NODES[mode])
        trial = trials[command, mode]
        assert trial.is_batched == (mode == "batched"), f"the graph has the wrong size for a {mode} {command}"
        return trial

    yield trial_of
    server.stop()


def carry_out(trial, victim, write, phase, chance):
    """Kill at a random point of a phase of a write, and return the state that the user then saw."""
    moment = Moment(write, phase, chance.random() * trial.writes[write - 1].seconds.get(phase, 0))
    try:
        # The number of batches may vary, so the last writes may not come.
        while not (state := trial.crash(victim, moment)):
            assert moment.write > len(trial.writes) / 2, "the kill did not land"
            moment = moment._replace(write=moment.write - 1)
        if trial.name in ALL_OR_NOTHING and not trial.is_batched:
            assert state != "incomplete", "one transaction left the dataset incomplete"
    except Exception as error:
        error.add_note(f"Seed {SEED}: the {victim} was killed at {moment} of {len(trial.writes)} writes.")
        raise
    return state


def any_write(trial, chance):
    return chance.randint(1, len(trial.writes))


def write_under_a_flag(trial, chance):
    """Draw a write before and after which the dataset or its run is incomplete.

    The number of batches varies with the machine's load, so the last third of those writes may not come.
    """
    pairs = enumerate(itertools.pairwise(trial.writes), 2)
    flagged = [number for number, (last, this) in pairs if last.leaves_flag and this.leaves_flag]
    return chance.choice(flagged[: max(1, 2 * len(flagged) // 3)])


@pytest.mark.parametrize("command", ALL_OR_NOTHING)
def test_the_client_is_killed_among_batches(trial_of, command):
    """The other commands always go in batches, and test_nothing_lost.py kills them at every write."""
    trial, chance = trial_of(command, "batched"), random.Random(f"{SEED} {command} in batches")
    assert carry_out(trial, "client", write_under_a_flag(trial, chance), chance.choice(PHASES), chance) == "incomplete"


def test_the_server_is_killed_amid_a_commit(trial_of):
    trial, chance = trial_of("replace", "batched"), random.Random(SEED)
    before = trial.server.status().pid
    carry_out(trial, "server", write_under_a_flag(trial, chance), "amid the commit", chance)
    assert trial.server.status().pid != before


@pytest.mark.slow
def test_many_kills(trial_of, capsys):
    began, outcomes, failures = time.monotonic(), [], []
    for number, kill in enumerate(long_plan()):
        try:
            trial, chance = trial_of(kill.command, kill.mode), random.Random(f"{SEED} {number}")
            outcomes.append((kill, carry_out(trial, kill.victim, any_write(trial, chance), kill.phase, chance)))
        except Exception as error:
            outcomes.append((kill, "failed"))
            failures.append(f"{number}, {kill}: {error!r:.1000} {getattr(error, '__notes__', '')}")
    with capsys.disabled():
        print(f"\n{len(outcomes)} kills, seed {SEED}, {time.monotonic() - began:.0f} s\n\n{table(outcomes)}")
    assert not failures, "\n".join(failures)


def long_plan():
    """Deal the kills evenly to the commands. A restart takes seconds, so the server gets few, and they come last."""
    chance = random.Random(SEED)
    shares = {
        ("single", "client"): 0.5,
        ("batched", "client"): 0.44,
        ("single", "server"): 0.03,
        ("batched", "server"): 0.03,
    }
    commands = itertools.cycle(COMMANDS)
    ends = [0, *(round(KILLS * share) for share in itertools.accumulate(shares.values()))]
    for (mode, victim), (start, stop) in zip(shares, itertools.pairwise(ends), strict=True):
        for command in itertools.islice(commands, stop - start):
            yield Kill(command, mode, victim, chance.choice(PHASES))


def table(outcomes):
    """Count the states met, in Markdown."""
    columns = (*STATES, "failed")
    rows = [("", "kills", *columns), ("---", *["---:"] * (len(columns) + 1))]
    groups = {"command": COMMANDS, "victim": ("client", "server"), "mode": NODES, "phase": PHASES}
    for field, values in groups.items():
        for value in values:
            met = Counter(state for kill, state in outcomes if getattr(kill, field) == value)
            rows.append((f"{field}: {value}", met.total(), *(met[column] for column in columns)))
    return "\n".join(f"| {name:26} | {' | '.join(f'{cell:>10}' for cell in cells)} |" for name, *cells in rows)
