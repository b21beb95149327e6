import pytest
from longhaul.schemas.errors import InputError
from longhaul.schemas.manifest import FORMAT_VERSION
from longhaul.tasks.runs.run_writer import locked, replace_own_files
from run_case import computed, contents, edit


def test_a_users_files_survive_every_stage_being_replaced(solved, two_routes):
    notes = ["notes.txt", "report/notes.txt", "lp/charts/bound.png"]
    for name in notes:
        (solved / name).parent.mkdir(exist_ok=True)
        (solved / name).write_text(name)
    (solved / "ip" / "case").symlink_to(two_routes)
    (solved / "report" / "report.xlsx").write_text("annotated")
    (solved / "inputs" / "notes.txt").write_text("beside the inputs")
    edit(two_routes / "demand.csv", "320", "400")

    computed(solved, two_routes)

    assert [(solved / name).read_text() for name in notes] == notes
    assert (solved / "ip" / "case" / "demand.csv").exists()
    assert sorted(contents(solved, "set-aside")) == ["set-aside/inputs/notes.txt", "set-aside/report/report.xlsx"]
    assert (solved / "set-aside" / "report" / "report.xlsx").read_text() == "annotated"


def test_inputs_edited_in_place_are_kept_when_a_case_replaces_them(solved, two_routes):
    edit(solved / "inputs" / "demand.csv", "320", "444")
    computed(solved, to_stage="ingest")
    computed(solved, two_routes, to_stage="ingest")
    assert "444" in (solved / "set-aside" / "inputs" / "demand.csv").read_text()


@pytest.mark.parametrize("name", ["report/thesis.doc", "inputs/schedule.csv", "run.json", "lp"])
def test_a_folder_that_is_not_a_run_is_never_overwritten(two_routes, tmp_path, name):
    file = tmp_path / "mine" / name
    file.parent.mkdir(parents=True)
    file.write_text("mine")
    with pytest.raises(InputError, match="not a run folder"):
        computed(tmp_path / "mine", two_routes)
    assert [path for path in (tmp_path / "mine").rglob("*") if path.is_file()] == [file]
    assert file.read_text() == "mine"


def test_a_case_can_be_its_own_run_folder(two_routes):
    before = contents(two_routes)
    computed(two_routes, two_routes, to_stage="ingest")
    assert computed(two_routes, two_routes, to_stage="ingest") == []
    assert before.items() <= contents(two_routes).items()


def test_a_run_in_a_later_format_is_left_alone(solved, two_routes):
    edit(solved / "run.json", f'"format_version": {FORMAT_VERSION}', f'"format_version": {FORMAT_VERSION + 1}')
    before = contents(solved)
    with pytest.raises(InputError, match="Upgrade longhaul"):
        computed(solved, two_routes)
    assert contents(solved) == before


def test_a_damaged_record_is_mended_by_running_the_case_again(solved, two_routes):
    (solved / "run.json").write_text("{")
    with pytest.raises(InputError, match=r"run\.json"):
        computed(solved)
    assert computed(solved, two_routes) == []
    assert computed(solved) == []


def test_loose_files_replace_only_our_own(tmp_path):
    (tmp_path / "comparison.csv").write_text("mine")
    with locked(tmp_path):
        replace_own_files(tmp_path, {"comparison.csv": b"first"})
        replace_own_files(tmp_path, {"comparison.csv": b"second"})
    assert (tmp_path / "comparison.csv").read_text() == "second"
    assert [file.read_text() for file in (tmp_path / "set-aside").iterdir()] == ["mine"]
