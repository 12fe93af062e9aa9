"""Print each paper's figures beside our runs of its methods and of the default search.

The tables go into docs/papers.md. What they mean is written there, after reading them.
"""

from benchmarks.common import arguments
from benchmarks.papers import cost, makespan, npv, profit

PAPERS = {"makespan": makespan, "npv": npv, "cost": cost, "profit": profit}

if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--only", choices=PAPERS, nargs="+", default=list(PAPERS))
    options = parser.parse_args()
    for objective in options.only:
        print(PAPERS[objective].section(options.data).strip(), end="\n\n", flush=True)
