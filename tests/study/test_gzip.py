import gzip

import pytest

from perio_dash import InputError
from perio_dash.study.reading.options import MOST_BYTES
from tests.helpers import read

CHARTS = {"Ana.csv": "subject,depth\nP1,3\nP2,5\n", "S.csv": "subject,depth\nP1,4\nP2,5\n"}
PACKED = gzip.compress(CHARTS["Ana.csv"].encode())


def test_a_packed_file_is_read_as_its_content_under_its_own_name():
    study = read({"Ana.csv.gz": PACKED, "S.csv": CHARTS["S.csv"]})
    assert study.examiners == ["Ana", "S"] and study.digest == read(CHARTS).digest


@pytest.mark.parametrize("data", [PACKED[:-6], PACKED[:12] + bytes(9) + PACKED[21:], PACKED[:2]])
def test_a_damaged_one_is_refused(data):
    with pytest.raises(InputError, match=r"day\.csv\.gz is damaged"):
        read(data, "day.csv.gz")


def test_one_that_unpacks_beyond_the_limit_is_refused():
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(gzip.compress(bytes(MOST_BYTES + 1), 1), "day.csv.gz")
