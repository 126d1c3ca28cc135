"""Model 5 on every hard study of the tests, the slow ones included, at the default settings."""

from tests.hard_studies import HARD, check_in_millimetres
from validation.common import conclude, script_parser, spread


def passes(name: str) -> bool:
    """Whether it ends in a right answer or a plain warning."""
    try:
        check_in_millimetres(name)
    except AssertionError:
        return False
    return True


def main() -> None:
    options = script_parser(__doc__, len(HARD)).parse_args()
    names = list(HARD)[: options.runs]
    conclude(dict(zip(names, spread(passes, [(name,) for name in names], options.jobs), strict=True)))


if __name__ == "__main__":
    main()
