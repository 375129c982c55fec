"""check, convert and example."""

import json

import pytest

from kilnsolver import Plan, load_plant
from kilnsolver.files import write_plant
from kilnsolver.plan.chain import after
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.model import Weights
from kilnsolver.plan.score import hours_of, score_of
from kilnui.cli import main
from tests.examples import DATA, EXAMPLES
from tests.kilnsolver.files.folders import TINY, Folder
from tests.kilnsolver.flow.pottery import with_firing

WEIGHTS = Weights(demand=0.9, volume=0.05, weight=0.05)


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def plans(tmp_path):
    """F1 ships the set in stock. F2 is valid only after it, for alone it would have to ship that set."""
    plant, files = TINY, []
    for firing in TINY.firings:
        loaded = {"LID": 1}
        units = top_up(plant, firing.start.date(), loaded, {})
        plan = Plan(
            **firing.model_dump() | {"hours": hours_of(plant, firing, loaded)},
            objective="orders",
            weights=WEIGHTS,
            score=score_of(plant, firing, "orders", WEIGHTS, loaded, units),
            placements=[{"car": 1, "compartment": "C", "piece": "LID"}],
            deliveries=[key._asdict() | {"quantity": count} for key, count in units.items()],
        )
        files.append(tmp_path / f"{firing.firing}.json")
        files[-1].write_text(plan.model_dump_json())
        plant = after(plant, plan)
    return files


def test_check_says_how_it_read_each_table(run):
    status, out, _ = run("check", DATA / "workshop-spanish")
    assert status == 0
    assert "pieces: 88 rows from Piezas.csv (Windows-1252, semicolons)" in out
    assert 'column D "Ancho (cm)" in cm' in out
    assert "start: dates are day-first" in out
    assert "Kiln K1: 6 cars, 72 compartments" in out


def test_bad_input_exits_2_with_every_problem_and_no_control_characters(run, tmp_path):
    folder = Folder(tmp_path / "p").edit("orders.csv", "SET,3", "\x1b[2J,-3")
    status, out, err = run("check", folder.path)
    assert (status, out, err.count("error: orders.csv, row 2")) == (2, "", 2)
    assert "\x1b" not in err


def test_plans_are_verified_as_a_chain_in_any_order(run, plans):
    status, out, _ = run("check", EXAMPLES / "tiny", *reversed(plans))
    assert (status, out.count(": valid, firing")) == (0, 2)
    assert run("check", EXAMPLES / "tiny", plans[0].parent)[0] == 0
    status, _, err = run("check", EXAMPLES / "tiny", plans[1])
    assert status == 1
    assert "give their plans too" in err


def test_a_plan_that_breaks_a_rule_exits_1(run, plans):
    plan = json.loads(plans[0].read_text())
    plan["placements"][0]["piece"] = "BOWL"
    plans[0].write_text(json.dumps(plan))
    status, out, _ = run("check", EXAMPLES / "tiny", *plans)
    assert status == 1
    assert "rule 2: BOWL does not fit" in out
    assert "F2.json: not checked" in out


def test_two_plans_for_one_firing_and_a_missing_plan_exit_2(run, plans, tmp_path):
    plans[1].write_text(plans[0].read_text())
    assert run("check", EXAMPLES / "tiny", *plans)[0] == 2
    assert run("check", EXAMPLES / "tiny", tmp_path / "none.json")[0] == 2


def test_convert_and_example(run, tmp_path):
    out = tmp_path / "plant.json"
    assert run("example", out)[0] == 0
    assert run("convert", DATA / "workshop-odoo", out)[0] == 2
    status, _, err = run("convert", DATA / "workshop-odoo", out, "--force")
    assert (status, load_plant(out)) == (0, load_plant(EXAMPLES / "workshop"))
    assert "left out 5 lines: 3 quotation or draft, 2 cancelled" in err
    assert run("convert", out, out, "--force")[0] == 2
    assert run("convert", out, tmp_path / "plant.csv")[0] == 2


def test_check_counts_completed_lines_apart_from_the_open_ones(run, tmp_path):
    shipped = TINY.orders[0].model_copy(update={"order": "DONE", "quantity": 0})
    (tmp_path / "plant.json").write_text(TINY.replace(orders=(*TINY.orders, shipped)).model_dump_json())
    assert "Orders: 3 lines, 6 units\n" in run("check", EXAMPLES / "tiny")[1]
    assert "Orders: 3 lines, 6 units, and 1 line with nothing open\n" in run("check", tmp_path)[1]


def test_check_sums_up_the_process(command, tmp_path):
    write_plant(with_firing("R1", cars=0), tmp_path / "plant")
    status, out, _ = command("check", tmp_path / "plant")
    assert status == 0
    for line in (
        "200 kg, first firings only, 1 day to finish",
        "Bodies: 1 shape for 2 pieces, 3 dry",
        "Shops: hall (Mon-Fri, 4 a day)",
        "Shipped together: 2 lines in 1 shipment",
        "Bought with a lead time: SEAT (3 days)",
        "R1 on 2027-03-03 05:00 (called off)",
    ):
        assert line in out
