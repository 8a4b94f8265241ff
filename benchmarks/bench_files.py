"""Folders of 1,000 files through the real command, and how its time grows with a file's rows."""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import Row, median_s
from jiban.formats.reading import read_file

FILES = 1000
ROWS = 4000


def plain_sws(chance, rows=40, step_m=0.25):
    lines = [
        f"{i * step_m:.4f},{(i + 1) * step_m:.4f},1.00,{chance.randint(0, 160) * step_m:.3f}"
        for i in range(rows)
    ]
    return "\n".join(["top_m,bottom_m,wsw_kn,half_turns", *lines]).encode()


def plain_ram(chance):
    lines = [f"{i / 5},{(i + 1) / 5},{chance.randint(1, 25)},{i if i % 5 == 4 else ''}" for i in range(50)]
    return "\n".join(["top_m,bottom_m,blows,torque_nm", *lines]).encode()


def sheet(chance):
    block = ["調査名,見本,測点番号,No.1", "調査年月日,令和8年4月1日,孔内水位,GL-1.2m"]
    headings = "荷重 Wsw(kgf),半回転数 Na,貫入深さ D(m),貫入量 L(cm),推定土質"
    lines = [
        f"100,{chance.randint(0, 30) or '自沈'},{i / 4:.2f},25,{'〃' if i > 1 else '細砂'}"
        for i in range(1, 41)
    ]
    return "\r\n".join([*block, headings, *lines]).encode("cp932")


def logger(chance, rows=400, step_m=0.025):
    lines = [
        f"D={i * step_m:.4f},A=0.919,B=108.173,C=1.85,V=0.000,S={8 * chance.randint(0, 3)},AQ=0"
        + (",T=40 Nm" if i % 40 == 0 else "")
        for i in range(1, rows + 1)
    ]
    return "\r\n".join(["$", "HD=20260401,HO=0,HM=8,HK=1", "#", *lines]).encode()


def element(tag, values):
    children = "".join(f"\t\t\t<{tag}_{key}>{value}</{tag}_{key}>\r\n" for key, value in values.items())
    return f"\t\t<{tag}>\r\n{children}\t\t</{tag}>\r\n"


def boring(chance):
    """20 tests and 10 layers, with as many elements that are not read as a real log has: about 600 in all."""
    records = []
    for bottom_m in range(2, 22, 2):
        soil = chance.choice(("細砂", "シルト質砂", "砂質シルト", "粘土", "砂礫"))
        records.append(element("岩石土区分", {"下端深度": f"{bottom_m}.50", "岩石土名": soil}))
        notes = dict.fromkeys(("上端深度", "下端深度", "コード", "状態", "名称"), "1") | {
            "記事": "含水は中位。"
        }
        records += [
            element(tag, notes) for tag in ("色調", "観察記事", "観察記事枠線", "相対密度稠度", "試料採取")
        ]
    for metre in range(1, 21):
        values, blows = {"開始深度": f"{metre}.15"}, [chance.randint(1, 8) for _ in range(3)]
        for cm, count in zip((0, 10, 20), blows, strict=True):
            values |= {f"{cm}_{cm + 10}打撃回数": count, f"{cm}_{cm + 10}貫入量": 10}
        values |= {"合計打撃回数": sum(blows), "合計貫入量": 30, "備考": ""}
        records.append(element("標準貫入試験", values))
    records.append(element("孔内水位", {"測定年月日": "2026-04-01", "孔内水位": "1.20"}))
    head = '<?xml version="1.0" encoding="Shift_JIS"?>\r\n<ボーリング情報 DTD_version="3.00"><コア情報>\r\n'
    return f"{head}{''.join(records)}</コア情報></ボーリング情報>".encode("cp932")


def assess_s(path, soundings, folder, *options):
    """The best of three runs, each a whole process, with the JSON going to a file."""
    times = []
    for _ in range(3):
        with (folder / "out.json").open("wb") as out:
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "jiban", "assess", path, "--test", "srs", "--json", *options],
                stdout=out,
                check=True,
            )
            times.append(time.perf_counter() - start)
    found = json.loads((folder / "out.json").read_bytes())["soundings"]
    assert sum(len(sounding["verdicts"]) for sounding in found) == 2 * soundings
    verdicts = [verdict for sounding in found for verdict in sounding["verdicts"]]
    assert all(verdict["outlook"] for verdict in verdicts if verdict["provisional"])
    return min(times)


def run():
    chance = random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (files := folder / "files").mkdir()
        makers = (plain_sws, plain_ram, sheet, logger)
        for number in range(FILES):
            (files / f"{number}.txt").write_bytes(makers[number % len(makers)](chance))
        took_s, one_s = assess_s(files, FILES, folder), assess_s(files / "0.txt", 1, folder)
        work = "`assess FOLDER --json`: 1,000 soundings of 10 m (SWS CSV, ram CSV, CP932 sheet, SGF in turn)"
        yield Row(work, f"{took_s:.2f} s", f"one file: {one_s:.2f} s", "under 5 s", took_s < 5)
        for number in range(FILES):
            (files / f"{number}.txt").write_bytes(sheet(chance))
        took_s = assess_s(files, FILES, folder)
        work = "`assess FOLDER --json`: 1,000 CP932 sheets with no Fc, so each with its outlooks"
        yield Row(work, f"{took_s:.2f} s", "", "under 5 s", took_s < 5)
        for number in range(FILES):
            (files / f"{number}.txt").write_bytes(data := boring(chance))
        each_ms = assess_s(files, FILES, folder) * 1000 / FILES
        read_ms = median_s(lambda: read_file(data, "BED0001.XML").accepted(), 200) * 1000
        work = f"`assess FOLDER --json`: 1,000 borings of 20 m in XML, {len(data) // 1000} kB each"
        beside = f"reading alone, on one core: {read_ms:.1f} ms"
        yield Row(work, f"{each_ms:.1f} ms a file", beside, "under 3 ms", each_ms < 3)
        each_ms = assess_s(files, FILES, folder, "--fc", "10") * 1000 / FILES
        work = "The same borings with `--fc 10`, so with no outlooks"
        yield Row(work, f"{each_ms:.1f} ms a file", "", "under 3 ms", each_ms < 3)
        for name, maker in (("CSV", plain_sws), ("SGF", logger)):
            times = []
            for rows in (ROWS, 10 * ROWS):
                (folder / "long.txt").write_bytes(maker(chance, rows, 20 / rows))
                times.append(assess_s(folder / "long.txt", 1, folder))
            ratio = times[1] / times[0]
            beside = f"{times[1]:.2f} s and {times[0]:.2f} s, start-up included"
            work = f"`assess --json`: {10 * ROWS:,} rows of {name} against {ROWS:,}"
            yield Row(work, f"{ratio:.1f} times", beside, "at most 12 times", ratio <= 12)
