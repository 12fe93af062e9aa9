"""Write the page that sets each paper's figures beside our runs of its methods and our default."""

from pathlib import Path

from benchmarks.common import arguments
from benchmarks.papers import cost, makespan, npv, profit

INTRODUCTION = """\
# The papers, reproduced

`python -m benchmarks.papers --data DATA` writes this page. Every budget is a count of schedules and
every run is seeded, so the figures do not depend on the machine. Every schedule was checked.
"""

if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--out", type=Path, default=Path("docs/papers.md"))
    options = parser.parse_args()
    sections = [paper.section(options.data) for paper in (makespan, npv, cost, profit)]
    options.out.write_text("\n\n".join(text.strip() for text in [INTRODUCTION, *sections]) + "\n")
