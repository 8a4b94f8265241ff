"""The build's own rules, with small made-up archives. What it really builds is used in tests/wine."""

import hashlib
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from click import ClickException
from click.testing import CliRunner

from windows_build import python_zip
from windows_build.command import command
from windows_build.licences import write_licences
from windows_build.wheels import Wheelhouse


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def wheel(folder, name, *needs, files=()):
    facts = "".join([f"Name: {name}\nVersion: 1.0\n", *(f"Requires-Dist: {each}\n" for each in needs)])
    held = {f"{name}-1.0.dist-info/METADATA": facts} | dict.fromkeys(files, "text")
    zipped(folder / f"{name}-1.0-py3-none-any.whl", held)


@pytest.fixture
def python(tmp_path):
    names = ("python.exe", "python315.dll", "python315._pth", "LICENSE.txt")
    return zipped(tmp_path / "python.zip", dict.fromkeys(names, "text"))


def test_a_python_with_another_hash_builds_nothing(python, tmp_path):
    done = CliRunner().invoke(command, ["--no-installer", "--python-zip", python, "-o", tmp_path / "dist"])
    assert done.exit_code == 1
    assert f"{sha256(python)}, not {python_zip.SHA256}" in done.output
    assert not (tmp_path / "dist").exists()


def test_a_download_is_checked_too(python, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/python.zip"
        assert not python_zip.checked_python(None, sha256(python).upper(), url).is_pinned
        with pytest.raises(ClickException, match="Nothing was built"):
            python_zip.checked_python(None, python_zip.SHA256, url)
        with pytest.raises(ClickException, match="give --python-zip"):
            python_zip.checked_python(None, python_zip.SHA256, f"{url}.gone")
        server.shutdown()


def test_a_python_that_the_wheels_do_not_fit_is_refused(tmp_path):
    other = zipped(tmp_path / "other.zip", {"python.exe": "", "python39.dll": ""})
    with pytest.raises(ClickException, match="not an embeddable Python"):
        python_zip.checked_python(other, sha256(other))


def test_requirements_are_followed_as_on_windows(tmp_path):
    needs = {
        "coloured": "sys_platform == 'win32'",
        "forked": "sys_platform != 'win32'",
        "backport": "python_version < '3.12'",
        "served": "extra == 'office'",
        "tested": "extra == 'dev'",
    }
    wheel(tmp_path, "top", *(f"{name}; {marker}" for name, marker in needs.items()))
    for name in needs:
        wheel(tmp_path, name, "top")
    house = Wheelhouse(tmp_path)
    assert [each.name for each in house.resolve("top")] == ["coloured", "top"]
    assert [each.name for each in house.resolve("top[office]")] == ["coloured", "served", "top"]


@pytest.mark.parametrize(("need", "said"), [("OpenSeesPyWin", "may not be shipped"), ("top>=2", "not 1.0")])
def test_what_stops_a_build(tmp_path, need, said):
    wheel(tmp_path, "top", need)
    with pytest.raises(ClickException, match=said):
        Wheelhouse(tmp_path).resolve("top")


def test_a_wheel_is_unpacked_without_its_scripts_and_tests(tmp_path):
    files = ("top/a.py", "top/tests/b.py", "top-1.0.data/scripts/c", "top-1.0.data/platlib/d.pyd")
    wheel(tmp_path, "top", files=files)
    Wheelhouse(tmp_path).resolve("top")[0].unpack(tmp_path / "site")
    found = {path.relative_to(tmp_path / "site").as_posix() for path in (tmp_path / "site").rglob("*.*")}
    assert found == {"top/a.py", "d.pyd", "top-1.0.dist-info"}


def test_nothing_is_shipped_without_its_licence(python, tmp_path):
    wheel(tmp_path, "top", files=["top-1.0.dist-info/licenses/MIT.txt", "top/fonts/COPYING"])
    wheel(tmp_path, "bare", files=["bare/license.py"])
    house, checked = Wheelhouse(tmp_path), python_zip.checked_python(python, sha256(python))
    write_licences(tmp_path / "out", checked, house.resolve("top"))
    assert {path.name for path in (tmp_path / "out" / "top").iterdir()} == {"MIT.txt", "fonts-COPYING"}
    assert "NOT the zip from python.org" in (tmp_path / "out" / "README.txt").read_text(encoding="utf-8")
    with pytest.raises(ClickException, match="holds no licence"):
        write_licences(tmp_path / "out", checked, house.resolve("bare"))
