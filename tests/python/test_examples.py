import pytest

import qalibrate
from app.analysis.tools.examples.catalogue import EXAMPLES
from app.cli.main import main


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_seeded_and_called_simulated(name, capsys):
    frame = qalibrate.example(name)
    assert frame.equals(qalibrate.example(name))
    assert not frame.equals(qalibrate.example(name, seed=1))
    assert frame.iloc[:, -1].str.lower().str.startswith("simulated").all()
    with pytest.raises(SystemExit):
        main(["example", name])
    printed = capsys.readouterr()
    assert printed.out.splitlines()[0] == ",".join(frame)
    assert printed.out.count("\n") == len(frame) + 1
    assert "simulated" in printed.err


def test_the_triplets_give_back_their_truth():
    fit = qalibrate.fit_triplets(qalibrate.example("triplets"), instrument="eq-5d-5l")
    truth = qalibrate.load_value_set("eq-5d-5l/england").coefficients["estimate"]
    assert ((fit.coefficients["estimate"] - truth).abs() < 3.5 * fit.coefficients["se"]).all()


def test_an_example_replaces_no_file_and_refuses_bad_requests(tmp_path):
    (tmp_path / "trial.csv").write_text("real")
    with pytest.raises(qalibrate.InputError, match="exists already"):
        qalibrate.example("trial", output=tmp_path / "trial.csv")
    assert (tmp_path / "trial.csv").read_text() == "real"
    with pytest.raises(qalibrate.InputError, match="choose opuf, pairs"):
        qalibrate.example("nothing")
    with pytest.raises(qalibrate.InputError, match="people: it must be from 1"):
        qalibrate.example("pairs", people=0)


@pytest.mark.parametrize(
    ("marks", "simulated"),
    [({"source": "simulated"}, True), ({"simulated": 1}, True), ({"simulated": 0}, False), ({}, False)],
)
def test_a_set_from_simulated_answers_says_so_in_its_file(marks, simulated, command_json):
    qalibrate.example("tto", people=60).drop(columns="source").assign(**marks).to_csv("data.csv", index=False)
    command_json("fit tto data.csv --instrument eq-5d-5l -o command.csv")
    qalibrate.fit_tto("data.csv", instrument="eq-5d-5l").value_set.save("function.csv")
    for file in ("command.csv", "function.csv"):
        assert any("simulated people" in one for one in qalibrate.load_value_set(file).warnings) == simulated
