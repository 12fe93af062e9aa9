"""Small files for the readers' tests."""

from pathlib import Path

import pytest

from problems.errors import InputError
from problems.files.read import ReadOptions, read

EXAMPLES = Path(__file__).parents[1] / "examples"
BAKERY = EXAMPLES / "bakery.csv"
BAKERY_RESOURCES = EXAMPLES / "bakery_resources.csv"

# The same five activities in each format: 2 (3 long) and 3 (2 long) come before 4 (4 long).
PATTERSON = """\
5 2
4 1
0 0 0 2 2 3
3 2 0 1 4
2 3 1 1 4
4 1 1 1 5
0 0 0 0
"""
PSPLIB = """\
************
projects                      :  1
jobs (incl. supersource/sink ):  5
horizon                       :  9
RESOURCES
  - renewable                 :  2   R
  - nonrenewable              :  0   N
  - doubly constrained        :  0   D
************
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1     3      0       7       1       7
************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1 1 2 2 3
   2 1 1 4
   3 1 1 4
   4 1 1 5
   5 1 0
************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
------------
  1 1 0 0 0
  2 1 3 2 0
  3 1 2 3 1
  4 1 4 1 1
  5 1 0 0 0
************
RESOURCEAVAILABILITIES:
  R 1  R 2
   4   1
************
"""
# Two projects on one resource; the second is released at 6.
MPLIB = """\
2
1
5

2 0
1
3 4 1 1:2
1 2 0

2 6
1
2 5 1 2:2
4 1 0
"""
# Job 2 is quick with much of N1, or slow with little.
MMLIB = """\
jobs  (incl. supersource/sink ): 4
RESOURCES
- renewable                 : 1 R
- nonrenewable              : 1 N
- doubly constrained        : 0 D
************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
1 1 2 2 3
2 2 1 4
3 1 1 4
4 1 0
************
REQUESTS/DURATIONS
jobnr. mode dur R1 N1
  1 1 0 0 0
  2 1 3 2 5
    2 6 0 1
  3 1 2 3 4
  4 1 0 0 0
************
 RESOURCE AVAILABILITIES
 R 1 N 1
 4 9
************
"""
# Activity 2 starts between 1 and 4 after activity 1 starts.
PROGEN_MAX = """\
2 1 0 0
0 1 1 1 [0]
1 1 2 2 3 [1] [3]
2 1 2 1 3 [-4] [2]
3 1 0
0 1 0 0
1 1 3 2
2 1 2 3
3 1 0 0
4
"""


class Files:
    """Writes text to files, reads them as problems, and keeps the notices."""

    def __init__(self, folder):
        self.folder, self.notices = folder, []

    def write(self, content, name="tasks.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, content, name="tasks.csv", **options):
        for side in ("resources", "machines"):
            if isinstance(options.get(side), str):
                options[side] = self.write(options[side], f"{side}.csv")
        self.notices.clear()
        return read(self.write(content, name), ReadOptions(**options), self.notices.append)

    def refusal(self, content, name="tasks.csv", **options):
        with pytest.raises(InputError) as caught:
            self.read(content, name, **options)
        return str(caught.value).replace(f"{self.folder}/", "")

    def noticed(self, words):
        return any(words in notice for notice in self.notices)


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def bakery(**options):
    return read(BAKERY, ReadOptions(resources=BAKERY_RESOURCES, **options))
