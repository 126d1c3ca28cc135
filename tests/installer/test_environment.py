"""Setting up, with real virtual environments and pip, and tiny wheels in place of the network."""

import json
import subprocess
import sysconfig
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from installer import environment
from installer.environment import BASE, DEV, PYMC, Environment, NotInstalled

PIP = Path(sysconfig.get_path("purelib"), "pip")  # importing it would disturb setuptools
pytestmark = pytest.mark.skipif(not PIP.exists(), reason="this Python has no pip")


def write_wheel(folder, name, version):
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        about = f"{name}-{version}.dist-info"
        wheel.writestr(f"{name}.py", f"print({version})")
        wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(
            f"{about}/RECORD", f"{name}.py,,\n{about}/METADATA,,\n{about}/WHEEL,,\n{about}/RECORD,,\n"
        )


@pytest.fixture
def place(tmp_path, monkeypatch):
    """An environment that is not yet built. It borrows our pip, since installing one takes seconds."""
    for lock, name in {BASE: "probe", PYMC: "sampler", DEV: "tester"}.items():
        (tmp_path / f"{lock}.txt").write_text(f"{name}==1\n")
        write_wheel(tmp_path, name, 1)
    write_wheel(tmp_path, "probe", 2)
    monkeypatch.setattr(environment, "LOCKS", tmp_path)
    monkeypatch.setattr(environment, "VENV", [*environment.VENV, "--without-pip"])
    monkeypatch.setattr(environment, "PIP", [str(PIP), *environment.PIP[2:]])
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    return Environment(tmp_path / "Zoë's folder")


def version_in(place, name="probe"):
    return subprocess.run(
        [place.python, "-c", f"import {name}"], capture_output=True, text=True
    ).stdout.strip()


def test_the_locked_version_is_installed_once_and_follows_the_lock(place, tmp_path, capsys):
    with ThreadPoolExecutor(2) as pool:  # a double click too many
        list(pool.map(place.install, [BASE, BASE]))
    place.install(BASE)
    assert version_in(place) == "1" and capsys.readouterr().err.count("Installing what") == 1
    (tmp_path / "base.txt").write_text("probe==2\n")
    place.install(BASE)
    assert version_in(place) == "2"


def change_python(place):
    record = json.loads(place.record.read_text())
    record["python"][0] = [3, 10]
    place.record.write_text(json.dumps(record))


@pytest.mark.parametrize(
    "damage",
    [
        lambda place: place.record.unlink(),
        lambda place: place.python.unlink(),
        change_python,
        lambda place: next(place.folder.rglob("probe.py")).unlink(),
    ],
    ids=["half built", "its Python has gone", "its Python has changed", "a library has gone"],
)
def test_a_damaged_environment_is_built_again(place, damage):
    place.install(BASE)
    (place.folder / "left over").touch()
    damage(place)
    place.install(BASE)
    assert version_in(place) == "1" and not (place.folder / "left over").exists()


def test_a_missing_wheel_costs_only_its_own_part(place, tmp_path, capsys):
    for name in ("sampler", "tester"):
        (tmp_path / f"{name}-1-py3-none-any.whl").rename(tmp_path / f"{name}-1.tar.gz")  # never to be built
    with pytest.raises(NotInstalled, match="(?s)tester.*no ready-made version"):
        place.install(BASE, PYMC, DEV)
    assert "That was only PyMC" in capsys.readouterr().err
    place.install(BASE, PYMC)
    assert version_in(place) == "1" and capsys.readouterr().err == ""


def test_pymc_that_fails_while_being_written_spares_the_rest(place, tmp_path):
    with zipfile.ZipFile(tmp_path / "sampler-1-py3-none-any.whl", "a") as wheel:
        wheel.writestr("x" * 300, "too long a name for any disk")
    place.install(BASE, PYMC)
    assert BASE in place.installed() and version_in(place) == "1"


def test_libraries_that_pip_puts_elsewhere_do_not_count(place, tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_TARGET", str(tmp_path / "elsewhere"))
    with pytest.raises(NotInstalled, match="out of pip's settings"):
        place.install(BASE)
    assert place.installed() == {}


def test_pymc_is_tried_again_after_a_broken_download(place, monkeypatch):
    place.install(BASE)
    with monkeypatch.context() as patch:
        patch.setattr(environment, "PIP", ["-c", "print('Retrying\\nInstalling collected'); exit(1)"])
        place.install(BASE, PYMC)
    assert list(place.installed()) == [BASE]
    place.install(BASE, PYMC)
    assert version_in(place, "sampler") == "1"
