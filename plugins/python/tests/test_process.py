"""Python plugins in processes of their own, under the real host."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from conftest import DUOPOLY, EXAMPLES, program, tables

import oligo

pytestmark = pytest.mark.usefixtures("workspace")


def write_agent(top: str, act: str, options: str = "") -> Path:
    path = Path("agent.py").absolute()
    path.write_text(f"""
import dataclasses, pathlib, oligo
{textwrap.dedent(top)}
@dataclasses.dataclass
class Agent:
    table: pathlib.Path | None = oligo.param(None, help="a file")

    def act(self, state, played, cost):
{textwrap.indent(textwrap.dedent(act), ' ' * 8)}

oligo.serve(oligo.define_agent("mine", "An agent", Agent, lambda seat, agent: agent, {options}))
""")
    return path


@pytest.mark.parametrize("channel", ["", pytest.param("grpc", marks=pytest.mark.slow)])
def test_what_is_set_up_at_module_level_holds(channel: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("OLIGO_CHANNEL", channel)
    path = write_agent("""
        import signal, sqlite3, numpy
        database = sqlite3.connect(":memory:")
        numpy.seterr(over="raise")
    """, """
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        try:
            return numpy.exp(1000 + state)
        except FloatingPointError:
            return database.execute("select 17").fetchone()
    """)
    policies = oligo.run(DUOPOLY, agents={1: program(path)}, workers=1).policies
    assert set(policies[policies.agent == 1].offset_1) == {17}


@pytest.mark.slow
def test_breakpoint_reads_the_terminal(binary: str) -> None:
    path = write_agent("stops = [True]", """
        if stops and stops.pop():
            breakpoint()
        return 20
    """)
    done = subprocess.run(
        [binary, "run", "duopoly", "--workers=1", "--set=ticks=5", "--set=replications=1",
         "--set=market.stickiness=0.5", f"--set=agents.1.command={[sys.executable, str(path)]}"],
        env={**os.environ, "OLIGO_DEBUG": "1"}, input="p 6 * 7 + cost\ncontinue\n", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "(Pdb) 42.0" in done.stdout + done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("options, keys", [('files=["data"]', {}), ("", {"table": Path("data")})])
def test_an_edited_data_file_is_noticed(options: str, keys: dict[str, Path], workspace: Path) -> None:
    Path("data").write_text("20")
    path = write_agent(f"import os; os.chdir({str(workspace)!r})",
                       'return float((self.table or pathlib.Path("data")).read_text())', options)
    agents = {1: {**program(path), **keys}}
    oligo.run(DUOPOLY, agents=agents, out="out")
    oligo.run(DUOPOLY, agents=agents, out="out")
    Path("data").write_text("21")
    with pytest.raises(oligo.BadInput, match="data"):
        oligo.run(DUOPOLY, agents=agents, out="out")


@pytest.mark.slow
def test_bandits_give_the_same_bytes_in_any_cohort_and_on_either_channel(monkeypatch: pytest.MonkeyPatch) -> None:
    def play(cohort: int) -> dict[str, bytes]:
        seats = [{**program(EXAMPLES / "bandit.py"), "count": 2, "epsilon": 0.3, "host": {"cohort": cohort}}]
        return tables(oligo.run({**DUOPOLY, "replications": 7, "agents": seats}, out=str(cohort), workers=1).folder)

    together = play(7)
    assert play(1) == together
    monkeypatch.setenv("OLIGO_CHANNEL", "grpc")
    assert play(3) == together


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bandit", "dilemma", "tabular", "taker"])
def test_the_examples_pass_the_check(binary: str, name: str) -> None:
    subprocess.run([binary, "check", f"{sys.executable} {EXAMPLES / name}.py"], check=True)


@pytest.mark.slow
def test_the_check_catches_a_cohort_that_shares_one_stream(binary: str) -> None:
    source = (EXAMPLES / "bandit.py").read_text()
    source = source.replace("self.cohort = cohort", "self.cohort, self.rng = cohort, seat.rng")
    Path("shared.py").write_text(source.replace("self.cohort.random(who)", "self.rng.random(len(who))"))
    done = subprocess.run([binary, "check", f"{sys.executable} shared.py"], capture_output=True, text=True)
    assert done.returncode == 1 and "ndependen" in done.stdout + done.stderr
