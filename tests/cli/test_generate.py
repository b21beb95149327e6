import errno
from pathlib import Path

import pytest
from longhaul.formats.case.contents import read_settings
from longhaul.schemas.ingest import Fleets, InputWarnings, Legs
from longhaul.tasks.ingest import ingest_case


def read(folder):
    return ingest_case(folder, read_settings(folder))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("command", "size"),
    [
        (["init"], (150, 3)),
        (["generate", "--preset", "p1"], (126, 2)),
        (["generate", "--legs", 301], (301, 3)),
        (["generate", "--legs", 90, "--fleets", 4, "--seed", 7], (90, 4)),
        (["generate", "--legs", 301, "--network", "airline"], (301, 3)),
    ],
)
def test_a_case_is_written_and_labelled_as_generated(cli, tmp_path, command, size):
    folder = tmp_path / "new" / "[bold] case"
    result = cli(*command, folder)
    assert (result.code, result.err) == (0, "")
    assert str(folder) in result.out
    tables = read(folder)
    assert (tables[Legs].height, tables[Fleets].height, tables[InputWarnings].height) == (*size, 0)
    assert "generated" in (folder / "case.toml").read_text().splitlines()[0].lower()


@pytest.mark.parametrize(
    "flags",
    [[], ["--fleets", 3], ["--preset", "P7"], ["--preset", "P1", "--legs", 200], ["--legs", 12_001], ["--legs", -5]],
)
def test_a_bad_size_writes_nothing(cli, tmp_path, flags):
    result = cli("generate", tmp_path / "case", *flags)
    assert result.code == 2
    assert "--legs" in result.err
    assert not (tmp_path / "case").exists()


def test_writing_the_same_case_again_is_harmless(cli, tmp_path):
    (tmp_path / ".DS_Store").touch()
    assert cli("init", tmp_path).code == 0
    before = contents(tmp_path)
    assert cli("init", tmp_path).code == 0
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["schedule.csv", "costs.csv"])
def test_a_folder_with_other_work_is_left_alone(cli, tmp_path, name):
    (tmp_path / name).write_bytes(b"mine")
    result = cli("init", tmp_path)
    assert result.code == 2
    assert name in result.err
    assert contents(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize("target", ["file", "file/case"])
def test_a_file_in_the_way_is_named(cli, tmp_path, target):
    (tmp_path / "file").write_bytes(b"mine")
    result = cli("init", tmp_path / target)
    assert result.code == 2
    assert "a file is in the way" in result.err
    assert contents(tmp_path) == {"file": b"mine"}


def test_a_full_disk_leaves_no_half_case(cli, tmp_path, monkeypatch):
    write_bytes = Path.write_bytes

    def fill_up(path, content):
        write_bytes(path, content[:10])
        if len(list(tmp_path.iterdir())) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    result = cli("init", tmp_path)
    assert result.code == 1
    assert "No space left" in result.err
    assert contents(tmp_path) == {}
