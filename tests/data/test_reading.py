import pandas as pd
import pytest

import hdpsych
from hdpsych.data.names import expand
from hdpsych.data.readers.detect import read_table
from hdpsych.data.readers.reading import Reading
from hdpsych.errors import InputError
from hdpsych.results.recorder import Recorder
from hdpsych.spec.data import FileSpec


def read(content):
    return read_table(content, Reading("a.csv", FileSpec(), Recorder()))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "a.csv: the file is empty"),
        (b"\n ,\n", "a.csv: the file is empty"),
        (b"a,b\n", "header but no rows"),
        (b"a,b\n1,2\n3\n", "line 3: the row has 1 cell, but the header has 2"),
        (b"a,b\n1,2,3\n", "line 2: the row has 3 cells"),
        (b'a,b\n1,"2\n3,4\n', "line 2: the row cannot be split"),
    ],
)
def test_unreadable_files_are_refused_with_a_remedy(content, message):
    with pytest.raises(InputError, match=message) as caught:
        read(content)
    assert caught.value.remedy


@pytest.mark.parametrize(
    "content",
    [b"\xef\xbb\xbfa,b\r\n1,2\r\n", b"a,b\r1,2\r", b"\n a , b\n 1 ,2\n,\n", b"a,b\n1.0,2,,\n", b'A,"x;y;z"\n1,2'],
)
def test_harmless_differences_in_layout_are_read(content):
    assert read(content).column("a").numbers().tolist() == [1]


def test_line_numbers_count_blank_lines_and_breaks_within_cells():
    with pytest.raises(InputError, match=r'"x" \(line 5\)'):
        read(b'a,note\n1,"two\nlines"\n\nx,\n').column("a").numbers()


@pytest.mark.parametrize("word", ["inf", "nan", "1e999", "1_0", "None"])
def test_words_that_python_or_pandas_would_convert_are_refused(word):
    with pytest.raises(InputError, match="not a number"):
        read(f"a\n{word}\n".encode()).column("a").numbers()


def test_levels_merge_spellings_but_identifiers_keep_leading_zeros():
    table = read(b"g,id\nsite10,7\nSite2,007\nsite2,7.0\nsite2,8\n1.0,NA\n")
    assert table.column("g").levels().names == ["1", "site2", "site10"]
    assert table.column("id").identifiers().codes.tolist() == [1, 0, 1, 2, -1]


@pytest.mark.parametrize(
    ("entry", "names"),
    [
        ("q08..q10", "q08 q09 q10"),
        ("q9..10", "q9 q10"),
        ("q1_r..q2_r", "q1_r q2_r"),
        ("fat*", "fat2 fat1"),
        ("a..b", "a..b"),
    ],
)
def test_runs_and_patterns(entry, names):
    assert expand([entry], ["fat2", "a..b", "fat1"]) == names.split()


@pytest.mark.parametrize(
    ("data", "scores"),
    [
        ({"where": {"site": "a"}}, [1, 0, 0]),
        ({"where": {"site": ["A", "B"]}, "missing": 999}, [1, 2, 0]),
        ({"where": {"id": {"min": 2, "max": 2}}}, [0, 2, 0]),
        ({"where": {"s": {"min": 2}}, "missing": {"q": ["999.0"]}}, [0, 2, 0]),
    ],
)
def test_filters_and_missing_codes(data, scores):
    frame = pd.DataFrame({"id": [1, 2, 3], "site": ["A", "B", "B"], "q": [1, 2, 999]})
    study = {"data": data, "scales": {"s": {"items": "q", "range": [1, 5]}}}
    assert hdpsych.score(study, frame)["s"].fillna(0).tolist() == scores
