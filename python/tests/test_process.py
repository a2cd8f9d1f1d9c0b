"""Threads, signals, the command, and the manual."""

import doctest
import json
import signal
import subprocess
import sys
import threading
import urllib.request
from pathlib import Path

import pytest

import baygraph
from baygraph import datalog

ENDLESS = "n(0). n(fn:plus(N, 1)) :- n(N)."


def test_a_run_leaves_the_gil_to_other_threads():
    started, stop, caught = threading.Event(), threading.Event(), []

    def run():
        # The source is asked first. After that only the engine works, until its timeout.
        program = datalog.parse("n(X) :- start(X). n(fn:plus(N, 1)) :- n(N).")
        with pytest.raises(baygraph.LimitError, match="time limit") as error:
            datalog.query(
                program,
                "n(X)",
                externals={"start": lambda _: started.set() or [0]},
                timeout=1,
                max_rounds=2**60,
            )
        caught.append(error)
        stop.set()

    threading.Thread(target=run).start()
    assert started.wait(30)
    turns = sum(1 for _ in iter(lambda: stop.wait(0.001), True))
    assert caught and turns > 10


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_ctrl_c_ends_a_call_and_python_goes_on():
    script = f"""
import signal
from baygraph import datalog
signal.signal(signal.SIGINT, signal.default_int_handler)
def start(_):
    print("running", flush=True)
    return [0]
try:
    datalog.query(datalog.parse("{ENDLESS} n(X) :- start(X)."), "n(X)", externals={{"start": start}}, max_rounds=2**60)
except KeyboardInterrupt:
    print(datalog.query(datalog.parse("p(7)."), "p(X)")[0])
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "running\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0] == "(7,)\n"
        finally:
            child.kill()


def test_the_command_is_installed():
    def bgl(text):
        ran = subprocess.run(
            [Path(sys.executable).with_name("bgl"), "eval", "-", "--format", "facts"],
            input=text,
            capture_output=True,
            text=True,
            check=False,
        )
        return ran.returncode, ran.stdout

    assert (bgl("p(1). p(X)?"), bgl("p(")) == ((0, "p(1).\n"), (1, ""))


def test_no_extra_is_imported_until_it_is_needed():
    script = (
        "import sys, baygraph; print({'pandas', 'networkx', 'numpy', 'typing_extensions'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_the_manual_prints_what_it_shows():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text("utf-8").replace("```", "\n")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0))
    assert outcome.attempted > 20 and outcome.failed == 0


def test_python_can_exit_while_callbacks_run():
    script = """
import threading, time
from baygraph import datalog
running = threading.Event()
def step(number):
    running.set()
    time.sleep(0.001)
    return number + 1
def run():
    try:
        datalog.query(datalog.parse("n(0). n(fn:step(N)) :- n(N)."), "n(X)", functions={"step": step})
    except Exception:
        pass
threading.Thread(target=run, daemon=True).start()
running.wait()
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=90, check=False).returncode == 0


def test_the_commands_server_starts_its_workers(tmp_path):
    (tmp_path / "baygraph.py").write_text("raise SystemExit('not the package')")
    serve = [Path(sys.executable).with_name("bgl"), "serve", "--port", "0"]
    with subprocess.Popen(serve, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = server.stderr.readline().split()[-1]
            request = json.dumps({"program": {"source": "p(1). p(X)?"}}).encode()
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(f"{address}/run", request) as response:
                assert json.load(response)["queries"][0]["rows"] == [[1]]
        finally:
            server.kill()
