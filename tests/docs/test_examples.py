"""The manual's examples work.

On the pages in RUN, every python block and every `village-sim` line of an sh block is run, in
order, in one folder. A block that starts with `# NAME.toml` or `# NAME.csv` is saved there. A block
under `<!-- not run -->`, a `watch` that opens a window, and the commands of other pages are only
checked for their command and option names.
"""

import re
import shlex
from pathlib import Path

import pytest
import typer

from tests.tiny import skip_drawing
from village_sim.cli.main import build_app
from village_sim.scenario.fields import route
from village_sim.scenario.schema import Scenario
from village_sim.scenario.template import is_section

ROOT = Path(__file__).resolve().parents[2]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
RUN = ("README.md", "tutorial.md", "api.md", "scenarios.md", "outputs.md", "sites.md")
BLOCK = re.compile(r"^(<!-- not run -->\n+)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def commands(code):
    lines = re.findall(r"(?m)^(?:\.venv/bin/)?village-sim (.*)", code.replace("\\\n", ""))
    return [shlex.split(line, comments=True) for line in lines]


def opens_a_window(arguments):
    is_saved = {"--screenshot", "--record"} & set(arguments)
    return arguments[0] == "app" or (arguments[0] == "watch" and not is_saved)


@pytest.mark.slow
@pytest.mark.parametrize("page", RUN)
def test_the_examples_run(page, cli, monkeypatch):
    skip_drawing(monkeypatch)
    names = {}
    for not_run, language, code in BLOCK.findall(text_of(page)):
        if not_run:
            continue
        if language == "python":
            exec(compile(code, page, "exec"), names)
        elif name := re.match(r"# (\S+\.(?:toml|csv))\n", code):
            Path(name[1]).write_text(code, encoding="utf-8")
        elif language == "sh":
            for arguments in commands(code):
                if not opens_a_window(arguments):
                    outcome = cli(*arguments)
                    assert outcome.status == 0, (arguments, outcome.err)


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_and_options_exist(page):
    program = typer.main.get_command(build_app())
    for _, _, code in BLOCK.findall(text_of(page)):
        for name, *arguments in commands(code):
            if not name.startswith("-"):
                known = {"--help"}.union(
                    *(p.opts + p.secondary_opts for p in program.commands[name].params)
                )
                used = {word.partition("=")[0] for word in arguments if word.startswith("--")}
                assert used <= known, (name, used - known)


@pytest.mark.parametrize("page", PAGES)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text_of(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8").lower())
            assert anchor in {re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings}, target


def test_the_guide_to_the_tables_names_every_one():
    tables = {name for name, field in Scenario.model_fields.items() if is_section(field)}
    assert tables <= set(re.findall(r"`\[+(\w+)\]+`", text_of("scenarios.md")))


@pytest.mark.parametrize("page", PAGES)
def test_the_keys_exist(page):
    for key in re.findall(r"`(\w+(?:\.\w+)+)[`= ]", text_of(page)):
        is_a_file = key.endswith((".csv", ".toml", ".json", ".html", ".py", ".txt", ".journal"))
        if key.partition(".")[0] in Scenario.model_fields and not is_a_file:
            assert route(key), key
