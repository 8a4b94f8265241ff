"""Profiles, and the decoders that they describe. Lines and registers are made up for these tests."""

import random
import re
import struct

import pytest

from jiban.drivers.lines import Damaged
from jiban.drivers.rigs.gathering import Gatherer
from jiban.drivers.rigs.plc import PlcDecoder
from jiban.drivers.rigs.profiles import EXAMPLES, load_profile, parse_profile, shipped_names
from jiban.drivers.rigs.records import End, Record
from jiban.drivers.rigs.sgf_stream import SgfDecoder
from jiban.drivers.rigs.text_logger import TextDecoder
from jiban.errors import InputError
from jiban.formats.reading import read_soundings
from jiban.model import Interval
from tests.support import ROOT, shared

TEXT = (EXAMPLES / "example-text.toml").read_text(encoding="utf-8")
MODBUS = (EXAMPLES / "example-modbus.toml").read_text(encoding="utf-8")


def text_events(data, settings='fields = ["depth", "blows"]', test="srs", units='depth = "m"'):
    profile = parse_profile(f'kind = "text"\n[units]\n{units}\n[text]\n{settings}', "p")
    whole, decoder = TextDecoder(profile, test).feed(data), TextDecoder(profile, test)
    assert whole == [event for byte in data for event in decoder.feed(bytes([byte]))]
    return whole


def test_each_shipped_profile_says_that_it_is_an_example():
    assert shipped_names() == ["example-modbus", "example-sgf", "example-text"]
    assert all(load_profile(name).source.startswith("# An example") for name in shipped_names())


def test_the_lines_shown_in_the_example_decode():
    data = "".join(f"{line}\r\n" for line in re.findall(r"^#   (.*)", TEXT, re.MULTILINE)).encode("cp932")
    events = TextDecoder(load_profile("example-text"), "sws").feed(data)
    assert events == [Record(750, 0, 0.75, counter=3, remark="ユックリ"), End()]


def test_the_profiles_in_the_manual_are_valid():
    blocks = re.findall(
        r"```toml\n(.*?)```", (ROOT / "docs/engineer/rigs.md").read_text(encoding="utf-8"), re.DOTALL
    )
    assert [parse_profile(block, "manual").kind for block in blocks] == ["text", "modbus"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_profile_may_be_saved_as_notepad_does(tmp_path, encoding):
    (tmp_path / "p.toml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert load_profile(tmp_path / "p.toml").source == TEXT


@pytest.mark.parametrize(
    ("source", "old", "new", "said"),
    [
        (TEXT, 'kind = "text"', "", 'key kind: set it to one of: "text", "modbus", "sgf"'),
        (TEXT, "baud = 9600", 'baud = "9600"', "key port.baud: set it to a whole number"),
        (
            TEXT,
            "baud =",
            "buad =",
            "key port.buad: there is no such key here. Remove it, or use one of: baud,",
        ),
        (TEXT, "stop_bits = 1", "stop_bits = true", "key port.stop_bits"),
        (TEXT, '"cp932"', '"utf-16"', "key text.encoding"),
        (TEXT, '"depth", "count"', '"-", "count"', "key text.fields: nothing is named depth"),
        (TEXT, '"counter"', '"blows"', "count is named twice"),
        (TEXT, '"counter"', '["x"]', "key text.fields: name each field"),
        (TEXT, "'^No,'", "'('", "key text.ignore: this is not a regular expression"),
        (TEXT, 'separator = ","', 'separator = ""', "key text.separator"),
        (TEXT, 'load = "N"', "", 'key units.load: set it to one of: "N", "kN", "kgf"'),
        (TEXT, 'counts = "each"', "step_mm = nan", "key stream.step_mm"),
        (TEXT, "[units]", "[units", "line 25"),
        (MODBUS, "counter = { address = 0 }", "", "key registers: nothing is named counter"),
        (MODBUS, "address = 8", "address = 40009", "within 125 registers"),
        (MODBUS, "address = 8", "address = 7", "share a register"),
        (MODBUS, "torque = {", "torq = {", "key registers.torq"),
        (MODBUS, "status = { address = 1 }", "status = 1", "key registers.status: it must be a table"),
        (MODBUS, "end = 0", "end = 16", "key status.end: set it to a whole number from 0 to 15"),
        (MODBUS, "function = 3", "function = 6", "key modbus.function"),
    ],
)
def test_a_wrong_profile_is_refused_with_its_key_and_the_remedy(source, old, new, said):
    assert old in source
    with pytest.raises(InputError, match=re.escape(said)):
        parse_profile(source.replace(old, new), "p.toml")


@pytest.mark.parametrize("line", ["1.2,3", ' "1.2" , +003 ,', "\x021.2,3\x03", "１．２,３"])
def test_numbers_as_loggers_print_them(line):
    assert text_events(f"\ufeff{line}\r".encode()) == [Record(1200, 3)]


@pytest.mark.parametrize("line", [b"1.2", b"1.2,", b"1.2,3,4", b"1.2,nan", b"1e1,3", b"\xff1.2,3", b"1 2,3"])
def test_a_doubtful_line_never_becomes_a_number(line):
    assert text_events(line + b"\n") == [Damaged(line)]


def test_a_decimal_comma_is_read_unless_it_could_mark_thousands():
    events = text_events(b"1,2;3\n1,200;3\n", 'fields = ["depth", "blows"]\nseparator = ";"')
    assert events == [Record(1200, 3), Damaged(b"1,200;3")]


def test_a_pattern_with_kgf_and_a_sinking_rod():
    settings = "encoding = 'shift_jis'\npattern = 'D(?P<depth>\\d+) W(?P<load>\\d+) (?P<half_turns>\\S+)'"
    events = text_events("D025 W100 自沈\n".encode("cp932"), settings, "sws", 'depth = "cm"\nload = "kgf"')
    assert events == [Record(250, 0, 0.980665)]


# By hand: "1,2" is 31 2C 32. 29B1 is the catalogued check value of CRC-16/CCITT-FALSE.
@pytest.mark.parametrize(
    ("checksum", "line", "pattern"),
    [
        ("xor", b"$1,2*2F", r"\$(?P<depth>.),(?P<blows>.)"),
        ("sum", b"1,28f", "(?P<depth>.),(?P<blows>.)"),
        ("crc16", b"123456789*29B1", "(?P<depth>.)(?P<blows>.).*"),
    ],
)
def test_checksums(checksum, line, pattern):
    bad = line.replace(b"1", b"7", 1)
    events = text_events(line + b"\n" + bad + b"\n", f"checksum = '{checksum}'\npattern = '{pattern}'")
    assert events == [Record(1000, 2), Damaged(bad)]


def registers(counter, status=0, depth=250, load=500.0):
    return struct.pack(">HHIIff", counter, status, depth, 3000, load, float("nan"))


def test_a_plc_gives_a_record_for_each_change_of_its_counter():
    plc, record = PlcDecoder(load_profile("example-modbus"), "sws"), Record(250, 3, 0.5, counter=65535)
    assert plc.snapshot(0, registers(0, depth=100)) == []
    assert plc.snapshot(0, registers(65535)) == [record]
    assert plc.snapshot(0, registers(65535, depth=260)) == []
    assert plc.snapshot(0, registers(0, status=3)) == [Record(250, 3, 0.5, counter=0), End("REFUSAL")]


@pytest.mark.parametrize("data", [registers(1, load=float("nan")), registers(1, load=1e38), registers(1)[:6]])
def test_a_dead_channel_is_no_reading(data):
    assert PlcDecoder(load_profile("example-modbus"), "sws").snapshot(0, data) == [Damaged(data)]


def test_word_order():
    plc = PlcDecoder(parse_profile(MODBUS.replace("high_first", "low_first"), "p"), "srs")
    data = bytes.fromhex("0001 0000 0002 0001 03e8 0000 0000 0000 0000 4120")
    assert plc.snapshot(0, bytes(20)) == []
    assert plc.snapshot(0, data) == [Record(65538, 1, torque_nm=10, counter=1)]


def sgf_intervals(data, test):
    gatherer = Gatherer(load_profile("example-sgf").stream, test)
    return gatherer.feed(SgfDecoder(test).feed(data)) + gatherer.flush()


def test_sgf_counts_are_rates_and_typed_torque_counts():
    data = b"$\r\nHM=8,HK=1\r\n#\r\nD=0.025,V=0.000,S=8\r\nD=0.050,V=0.000,S=16,K=93,T=sten,T=3,5 Nm\r\n"
    assert sgf_intervals(data, "srs") == [Interval(0, 0.05, 3, 3.5, remark="sten"), End("REFUSAL")]


def test_sgf_rows_of_another_hammer_are_not_used():
    assert [each.key for each in sgf_intervals(b"HM=108B\nD=0.025,S=8\n", "srs")] == ["rigwarning.sgf_method"]


@pytest.mark.parametrize("name", ["dp-test-1.hfa", "dp-test-3.hfa", "wst-test-1.vim", "wst-test-2.vim"])
def test_a_real_loggers_rows_give_the_intervals_of_its_file(name):
    path = shared(f"samples/{name}")
    (sounding,) = read_soundings(path)
    streamed = sgf_intervals(path.read_bytes() + b"\n", sounding.test)
    assert tuple(each for each in streamed if isinstance(each, Interval)) == sounding.intervals


def test_random_bytes_give_no_record():
    data = random.Random(1).randbytes(100_000)
    for decoder in (SgfDecoder("srs"), TextDecoder(load_profile("example-text"), "srs")):
        assert not [event for event in decoder.feed(data) if isinstance(event, Record)]
