"""A day with the laptop's zip, through its own ``jiban.exe``."""

import hashlib
import json
import re
import subprocess
import sys
import zipfile

import pypdf
import pytest

from jiban.hw_sim.layered_ground import drive, seeded_ground
from jiban.journal.store import Store
from tests.cli.test_record import numbers
from tests.support import ROOT, started

SITE = ("--site", "髙橋様邸")


@pytest.fixture
def jiban(laptop, portable, work):
    return lambda *args, **options: laptop.run(portable / "jiban.exe", *args, **options)


def test_the_laptops_zip_is_under_60_mb_and_holds_nothing_of_wine(dist):
    (archive,) = dist.glob("jiban-[0-9]*.zip")
    assert archive.stat().st_size < 60_000_000
    with zipfile.ZipFile(archive) as opened:
        names = opened.namelist()
        (paths,) = (name for name in names if name.endswith("._pth"))
        assert b"import site" not in opened.read(paths)
    assert not [name for name in names if re.search("sitecustomize|ucrtbase|bcryptprim|scipy/", name)]


@pytest.mark.parametrize("name", ["jiban", "jiban-office"])
def test_everything_in_a_zip_has_its_licence_and_a_path_that_windows_can_open(dist, name):
    (archive,) = dist.glob(f"{name}-[0-9]*.zip")
    with zipfile.ZipFile(archive) as opened:
        names = [each for each in opened.namelist() if not each.endswith("/")]
    held = {found[1] for each in names if (found := re.search(r"site-packages/(\w+)-[^/]*dist-info/", each))}
    licensed = {each.split("/")[2] for each in names if each.startswith(f"{name}/licences/")}
    assert {"numpy", "pillow", "jiban"} <= {each.lower().replace("_", "-") for each in held} <= licensed
    assert {"python", "distlib"} <= licensed
    assert not [each for each in names if "site-packages/opensees" in each.lower()]
    assert max(map(len, names)) <= 140  # Of 259, which leaves 119 for where it is unpacked.


def test_this_is_a_japanese_windows(laptop, portable, work):
    ask = "import locale, sys; print(sys.platform, locale.getencoding())"
    assert laptop.run(portable / "python" / "python.exe", "-c", ask).split() == ["win32", "cp932"]


def test_a_pipe_gets_cp932_though_python_is_in_its_utf8_mode(laptop, portable, work):
    """That mode is the default from 3.15 on, so it is asked for here of the older stand-in."""
    python = (portable / "python" / "python.exe", "-X", "utf8")
    assert "200 gal: ランク C、PL" in laptop.run(*python, "-m", "jiban", "demo", "--headless")


def test_the_wheels_of_the_shipped_python_make_a_build(tmp_path):
    """It cannot be run, since its Python is empty files."""
    python = tmp_path / "python.zip"
    with zipfile.ZipFile(python, "w") as archive:
        for name in ("python.exe", "python315.dll", "python315._pth", "LICENSE.txt"):
            archive.writestr(name, "")
    options = ("--python-zip", python, "--python-sha256", hashlib.sha256(python.read_bytes()).hexdigest())
    build = (sys.executable, ROOT / "scripts" / "build_windows.py", "--edition", "office", "--no-installer")
    subprocess.run([*build, *options, "-o", tmp_path / "dist"], check=True)
    (made,) = (tmp_path / "dist").iterdir()
    with zipfile.ZipFile(made) as archive:
        tags = {found[1] for name in archive.namelist() if (found := re.search(r"\.(cp\d+)-win_amd64", name))}
    assert tags == {"cp315"}


def test_the_demo(jiban):
    assert "200 gal: ランク C、PL" in jiban("demo", "--headless")


def test_the_demos_screen(laptop, portable, work):
    script = """
import asyncio, sys, textual.app, jiban.cli
async def watch(pilot):
    while not all(word in pilot.app.export_screenshot() for word in ("10.00", "ランク")):
        await asyncio.sleep(0.3)
    pilot.app.exit()
run = textual.app.App.run
textual.app.App.run = lambda app, **_: run(app, headless=True, auto_pilot=watch)
sys.stdin.isatty = sys.stdout.isatty = lambda: True
jiban.cli.main(["demo"])
"""
    laptop.run(portable / "python" / "python.exe", "-c", script)


def test_recording_from_a_com_port_loses_nothing_to_a_kill(laptop, portable, work, jiban, tmp_path):
    rows = [(mm / 1000, (mm + 200) / 1000, mm % 7) for mm in range(0, 30_000, 200)]
    (tmp_path / "a.csv").write_text(
        "top_m,bottom_m,blows\n" + "".join(f"{a},{b},{c}\n" for a, b, c in rows), "ascii"
    )
    db = laptop.local / "jiban" / "jiban.db"

    def intervals():
        with Store(db) as store:
            (sounding,) = store.site(store.find_site(SITE[1])).soundings
        return [(each.top_m, each.bottom_m, each.blows) for each in sounding.intervals]

    with (
        started("sim", "srs", "--replay", tmp_path / "a.csv", "--speed", 10, "--fault", "noise=0.1") as rig,
        laptop.com_port("COM5", rig.stdout.readline().strip()) as port,
    ):
        record = ("record", "--port", port, *SITE, "--point", "中央")
        with laptop.started(portable / "jiban.exe", *record) as recorder:
            assert any("m  保存" in line for line in recorder.stdout)
            recorder.kill()
            recorder.communicate()  # Its Python goes with it, and lets go of the pipe.
        before = intervals()
        assert before == rows[: len(before)] != []
        assert "中央" in jiban(*record)
    assert intervals() == rows
    assert "正常" in jiban("verify")


def test_a_logger_on_a_com_port_above_nine(laptop, jiban):
    profile = ("--profile", "example-modbus")
    with (
        started("sim", "sws", "--speed", 0, *profile) as rig,
        laptop.com_port("COM12", rig.stdout.readline().strip()) as port,
    ):
        jiban("record", "--port", port, *SITE, "--point", "P1", "--test", "sws", *profile)
    with Store(laptop.local / "jiban" / "jiban.db") as store:
        (sounding,) = store.site(store.find_site(SITE[1])).soundings
    assert numbers(sounding.intervals) == numbers(drive(seeded_ground(1), "sws", 1).intervals)


def test_import_report_export_and_backup(laptop, work, jiban):
    (work / "sws-sheet.csv").rename(work / "調査表.csv")
    jiban("import", "調査*.csv", *SITE)
    assessed = json.loads(jiban("assess", *SITE, "--json"))
    assert (assessed["site"]["name"], len(assessed["soundings"])) == (SITE[1], 1)
    jiban("report", *SITE, "-o", "報告書.pdf")
    assert SITE[1] in pypdf.PdfReader(work / "報告書.pdf").pages[0].extract_text()
    jiban("export", *SITE, "-o", "表.xlsx")
    assert "No.1" in jiban("assess", "表.xlsx")
    assert "正常" in jiban("backup", "控え.db")
    jiban("merge", "控え.db", "--db", "別の記録.db")
    again = json.loads(jiban("assess", *SITE, "--json", "--db", "別の記録.db"))
    assert again["soundings"] == assessed["soundings"]
    assert "[正常] 記録ファイル" in jiban("doctor")


def test_what_the_shell_of_windows_leaves_to_the_program(laptop, jiban):
    for name in ("ram*", "~x%OS%"):
        jiban("import", "sws-sheet.csv", "--site", name, "--db", f"{len(name)}.db")
        assert (
            json.loads(jiban("assess", "--site", name, "--json", "--db", f"{len(name)}.db"))["site"]["name"]
            == name
        )
    assert "Traceback" not in jiban("backup", "Q:\\", "--db", "4.db", exit_code=2)
    assert "Traceback" not in jiban("doctor", "--db", "Q:\\jiban.db", exit_code=1)


def test_photographs_can_be_read_turned_and_shrunk(laptop, portable, work):
    script = """
from PIL import Image, ImageOps
exif = Image.Exif()
exif[0x112] = 6
Image.new("RGB", (400, 300), "red").save("写真.jpg", exif=exif)
upright = ImageOps.exif_transpose(Image.open("写真.jpg"))
upright.thumbnail((100, 100))
upright.save("写真.png")
print(*Image.open("写真.png").size)
"""
    assert laptop.run(portable / "python" / "python.exe", "-c", script).split() == ["75", "100"]


def test_a_command_of_the_office_names_its_edition_and_not_pip(jiban):
    for args in (["office"], ["gridwall", "grid-wall.toml"]):
        said = jiban(*args, exit_code=2)
        assert "jiban-office" in said
        assert "pip" not in said


def test_the_offices_edition_analyses(laptop, portable_office, work):
    assert laptop.run_json(portable_office / "jiban.exe", "gridwall", "grid-wall.toml")["slices"]


def test_the_command_prompt_finds_jiban(laptop, portable, work):
    assert "doctor" in laptop.run("cmd", "/c", "call", portable / "command-prompt.cmd")
