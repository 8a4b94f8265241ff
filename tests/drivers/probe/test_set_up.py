"""The interview about loggers of many habits. Its profile is then read by the recorder's own decoding."""

import pytest

from jiban.acquisition.recording.tape import preview
from jiban.drivers.adapter import Spell
from jiban.drivers.probe.listening import Heard
from jiban.drivers.probe.logger_files import LoggerFiles
from jiban.drivers.probe.set_up import SetUp
from jiban.drivers.rigs.profiles import parse_profile
from jiban.errors import InputError
from jiban.i18n import LANGUAGES, say, using
from tests.drivers.probe.test_draft_profile import WANTED, printed


def heard(data):
    return Heard("COM3", spells=(Spell(data, 60.0),))


def interviewed(data, test="sws", **said):
    """Every guess is taken. ``said`` must answer exactly the other questions."""
    set_up = SetUp(test, heard(data))
    while question := set_up.question():
        for code in LANGUAGES:
            with using(code):
                assert "connecting." not in "".join(map(say, (question.prompt, *question.choices.values())))
        value = said.pop(question.name.partition("_")[0] if "line_" in question.name else question.name, None)
        assert (value or question.guess) in question.choices, question.name
        set_up.answer(question, value or question.guess)
    assert not said
    return parse_profile(set_up.profile(), "made")


def recorded(profile, data):
    (hole,), unread = preview(profile, profile.test, heard(data).spells)
    assert unread == 0
    return hole


def comma(data):
    return data.replace(b".", b",")


CM = {"unit_depth": "cm"}


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (printed("{n},{cm},1000,{x}"), CM),
        (printed("{cm}0,1.00,{x}", end="\r"), {}),
        (printed("{m:.2f}\t1000\t{x}", "深度(m)\t荷重(N)\t半回転数"), {}),
        (printed("{cm},1000,{x}", "深さ(cm),荷重,回数", "utf-8-sig"), {}),
        (comma(printed("{m:.2f};1.00;{x}", "Depth;Load;Turns")), {}),
        (comma(printed("{m:.2f} {x} 1.00")), {}),
        (printed("D={m:.2f}m W=1000N NA={x}"), {}),
        (printed("{top},{cm},1000,{x}"), CM),
        (
            printed("2026/04/01,10:0{n},{cm},1000,{x}", "*** SWS-3 ***\r\nDATE,2026,04,01\r\nTIME,10,00,00"),
            CM,
        ),
    ],
)
def test_the_same_hole_however_it_is_printed(data, said):
    assert list(recorded(interviewed(data, **said), data).intervals) == WANTED


def test_a_comma_that_may_mark_thousands_shows_as_lines_that_cannot_be_read():
    data = comma(printed("{m:.3f};1.000;{x}"))
    holes, unread = preview(interviewed(data), "sws", heard(data).spells)
    assert ([row for hole in holes for row in hole.intervals], unread) == ([], 6)


def test_rising_loads_are_not_taken_for_the_bottoms_of_the_depths():
    data = b"10:01:05,0.25,0.50,0\r\n10:01:40,0.50,1.00,4\r\n"
    rows = recorded(interviewed(data, counts="each"), data).intervals
    assert [(row.bottom_m, row.wsw_kn, row.half_turns) for row in rows] == [(0.25, 0.5, 0), (0.5, 1, 4)]


def test_a_running_count_and_a_depth_in_steps():
    data = b"25,1000,0\n25,1000,12\n25,1000,19\n25,1000,28\n25,1000,31\n25,1000,46\n"
    profile = interviewed(
        data, column_0="depth", column_1="load", column_2="count", unit_depth="cm", counts="cumulative"
    )
    assert list(recorded(profile, data).intervals) == WANTED


def test_a_running_total_of_half_turns_is_known_by_its_heading():
    data = "深さ(m),荷重(kN),半回転累計,V\n0.25,1,0,12.4\n0.50,1,3,12.4\n0.75,1,8,12.3\n".encode("cp932")
    assert [row.half_turns for row in recorded(interviewed(data), data).intervals] == [0, 3, 5]


def test_the_battery_s_voltage_is_not_guessed_to_be_the_count():
    data = b"Depth m,Load kN,Battery,HT\n0.25,1,12.4,0\n0.50,1,12.4,3\n0.75,1,12.3,8\n"
    profile = interviewed(data, counts="each")
    assert [row.half_turns for row in recorded(profile, data).intervals] == [0, 3, 8]


@pytest.mark.parametrize(
    ("data", "unguessed"),
    [(b"25,1000,9\n50,1000,3\n", "unit_depth"), (b"0.25,1000,3\n0.50,1000,9\n", "counts")],
)
def test_what_would_look_right_if_it_were_wrong_is_not_guessed(data, unguessed):
    with pytest.raises(AssertionError, match=unguessed):
        interviewed(data)


def test_fine_rows_and_a_line_a_blow_are_gathered():
    fine = b"".join(b"%d,%d\n" % (50 * n, n % 3) for n in range(1, 9))
    blows = b"".join(b"%d\n" % mm for mm in (70, 130, 200, 290, 400))
    by_fine = recorded(interviewed(fine, "srs", unit_depth="mm", counts="each"), fine)
    by_blows = recorded(interviewed(blows, "srs", unit_depth="mm", counts="lines"), blows)
    assert [(row.bottom_m, row.blows) for row in by_fine.intervals] == [(0.2, 4), (0.4, 5)]
    assert [(row.bottom_m, row.blows) for row in by_blows.intervals] == [(0.2, 3), (0.4, 2)]


def test_a_remark_that_is_only_sometimes_there():
    data = "0.25 1.00 8\n0.50 1.00 3 ジャリ\n0.75 1.00 5\n".encode("cp932")
    assert [row.remark for row in recorded(interviewed(data), data).intervals] == ["", "ジャリ", ""]


def test_headings_and_the_end_are_known_again_with_other_words_and_numbers():
    def hole(site, day):
        return f"SITE: {site}\n2026/04/{day} 10:00\n0.25,1.00,8\n0.50,1.00,3\n-- STOP {day} --\n".encode()

    found = recorded(interviewed(hole("Alder", 1), line="end"), hole("Birch 2", 22))
    assert (len(found.intervals), found.end_reason) == (2, "OPERATOR")


def test_the_tail_of_a_record_is_not_taken_for_a_heading():
    assert interviewed(b"00,7\n" + printed("{m:.2f},1.00,{x}")).format.ignore is None


def test_answers_about_what_turn_out_to_be_headings_are_dropped():
    set_up = SetUp("sws", heard(b"2026,04\n10,30\n"))
    set_up.answer(set_up.question(), "depth")
    set_up.hear(heard(b"2026,04\n10,30\n" + printed("{m:.2f},1.00,{x}")))
    assert (set_up.began_again, set_up.answers, set_up.question().name) == (True, {}, "column_0")


@pytest.mark.parametrize("name", ["../up", "C:\\a", "nul", "a.b.", "50%2F", "1号機　Ａ", "*"])
def test_any_name_is_a_file_of_the_folder_and_is_read_back(tmp_path, name):
    files = LoggerFiles(tmp_path / "jiban.db")
    path = files.save(files.free_name(name), "kind = 'sgf'", heard(b"1\n"), {"depth": "rod"})
    assert (files.profiles(), path.parent) == ({name: path}, tmp_path / "loggers")
    assert not set(path.stem) & set('<>:"/\\|?*.') and path.stem.upper() != "NUL"
    assert files.set_up_of(name) == (heard(b"1\n"), {"depth": "rod"})
    with pytest.raises(InputError, match="already"):
        files.free_name(f" {name.swapcase()} ")
