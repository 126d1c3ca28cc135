"""The commands and their options."""

import argparse
from typing import Any

from perio_dash.models.catalogue import COMPARED, FOR_CARDS, MODELS
from perio_dash.study.measures import MEASURES
from perio_dash.study.mixes import MIXES
from perio_dash.version import __version__
from perio_dash.words import listed


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} has no equals sign; write it like depth=PPD")
    return name.strip().lower(), value


def _draws(text: str) -> int | str:
    try:
        return text if text == "auto" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a whole number nor auto") from None


def _measures(add: Any) -> None:
    add(
        "--measure",
        metavar="NAME",
        action="append",
        default=[],
        help=f"{listed(MEASURES, 'or')}; repeatable (default: depth, and for cards and report all)",
    )


def _design(add: Any) -> None:
    add(
        "--design",
        choices=["pairs", "everyone", "class"],
        default="pairs",
        help="a pair a quadrant (the default), everyone on the same patients, or a class on a typodont",
    )
    add("--students", type=int, metavar="N", help="the size of a class, whose students are then numbered")


def _protocol(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading a study").add_argument
    add("--standard", metavar="NAME", help="the standard examiner (default: S or standard)")
    add("--key", metavar="NAME", help="this examiner's values are known to be true, as on a typodont")
    _measures(add)
    add(
        "--recession",
        choices=["positive", "negative"],
        help="the sign that the file gives a receded margin (a column headed recession is positive)",
    )
    add(
        "--recession-rounding",
        choices=["down", "nearest", "up"],
        help="how recession was rounded (default: nearest)",
    )
    add(
        "--column",
        metavar="ROLE=HEADER",
        type=_pair,
        action="append",
        default=[],
        help="say what a column holds, such as depth=PPD; repeatable",
    )
    add(
        "--answer",
        metavar="TOPIC=ANSWER",
        type=_pair,
        action="append",
        default=[],
        help="answer a question about the file, such as zeros=absent; repeatable",
    )
    add(
        "--rounding",
        choices=["down", "nearest", "up"],
        help="how depths were rounded (default: down)",
    )
    add("--step", type=float, metavar="X", help="the step between readings (default: 1)")
    add("--max", type=float, dest="maximum", metavar="X", help="the deepest reading (default: 15)")
    add("--tolerance", type=float, metavar="X", help="what counts as within (default: 1)")
    add(
        "--numbering",
        choices=["fdi", "universal"],
        type=str.lower,
        help="tooth numbering, when the file does not settle it",
    )
    add(
        "--missing",
        metavar="CODE",
        action="append",
        default=[],
        help="a further missing-value code; repeatable",
    )
    add("--round-values", action="store_true", help="round depths that fall between steps")
    add("--encoding", help="of a text file that is not UTF-8 or UTF-16")


def _sampling(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group(
        "fitting", "With a .perio file, the defaults are its own settings."
    ).add_argument
    add(
        "--engine",
        choices=["compiled", "pymc"],
        help="pymc is a second opinion and takes minutes",
    )
    add("--seed", type=int, metavar="N", help="default: 1")
    add("--chains", type=int, metavar="N", help="default: 4")
    add("--draws", type=_draws, metavar="N", help="draws a chain, or auto (the default): until converged")
    add(
        "--prior",
        metavar="NAME=VALUE",
        type=_pair,
        action="append",
        default=[],
        help="such as alpha=4 or sigma=0,1; repeatable",
    )
    add("--tooth-effect", action=argparse.BooleanOptionalAction, help="add a random effect for each tooth")
    add("--no-cache", action="store_true", help="fit afresh: use no cached or saved fit, and cache none")


def _mix(add: Any, default: str = "day") -> None:
    add(
        "--mix",
        choices=list(MIXES),
        help=f"the depths that long-run agreement refers to (default: {default})",
    )


def _verdicts(add: Any, mix: str = "day") -> None:
    _mix(add, mix)
    add("--marks", choices=["perio-dash", "andrade", "fitzgerald"], help="pass marks (default: our own)")
    add(
        "--mark",
        metavar="AGAINST.INDEX=X",
        type=_pair,
        action="append",
        default=[],
        help="your own marks instead, such as standard.kappa_w=0.7, own.within_1=95 or bias.deep=0.5",
    )
    add("--certainty", type=float, metavar="P", help="needed for a verdict (default: 0.95)")


def parser() -> argparse.ArgumentParser:
    """The whole command line."""
    top = argparse.ArgumentParser(
        prog="perio-dash",
        allow_abbrev=False,
        description="Examiner agreement on probing depth. Without a command, start the dashboard.",
    )
    top.add_argument("--version", action="version", version=f"perio-dash {__version__}")
    top.add_argument(
        "--port", type=int, metavar="N", help="the dashboard's port (default: the first free from 8501)"
    )
    top.add_argument("--no-browser", action="store_true", help="do not open a browser")
    commands = top.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, about: str, study: bool = False, fits: bool = False, json: bool = False) -> Any:
        made = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        if study:
            made.add_argument(
                "files",
                nargs="+",
                metavar="FILE",
                help="CSV, TSV, XLSX, XLS, ODS, SAV, DTA, XPT or .perio; - is standard input",
            )
        if study or name == "simulate":
            _protocol(made)
        if fits:
            _sampling(made)
        if json:
            made.add_argument("--json", action="store_true", help="print JSON")
        return made.add_argument

    def model(add: Any, default: str) -> None:
        add(
            "--model",
            type=int,
            choices=list(MODELS),
            metavar="N",
            help=f"{listed(MODELS, 'or')} (default: {default})",
        )

    add = command("simulate", "write a simulated study, by default of the paper's design")
    add("--seed", type=int, default=1, metavar="N")
    add("--subjects", type=int, metavar="N", help="default: 9, or one typodont")
    _design(add)
    add("--mouths", nargs="+", metavar="FILE", help="take the true depths from this file's mouths")
    add("-o", "--output", required=True, metavar="FILE", help=".csv, .xlsx, or .perio to keep the truth")

    add = command("agreement", "observed agreement; no sampling", study=True, json=True)
    add(
        "--more",
        action="store_true",
        help="add other kappas, AC2, the ICC, differences and deep-site agreement",
    )

    add = command("fit", "fit a model", study=True, fits=True, json=True)
    model(add, f"the recommended one of {listed(COMPARED)}")
    _mix(add)
    add("--save", metavar="FILE", help="save the study and the fit as a .perio file")

    command("show", "print a saved fit, without sampling", json=True)("saved", metavar="SAVED")

    add = command("compare", "compare models", study=True, fits=True, json=True)
    add(
        "--models",
        type=int,
        choices=list(MODELS),
        nargs="+",
        default=list(COMPARED),
        metavar="N",
        help=f"default: {' '.join(map(str, COMPARED))}",
    )

    add = command("cards", "who is ready, and what to retrain", study=True, fits=True, json=True)
    model(add, str(FOR_CARDS))
    _verdicts(add)

    add = command("report", "write report cards, charts and tables", study=True, fits=True)
    model(add, str(FOR_CARDS))
    _verdicts(add)
    add("--examiner", metavar="NAME", help="report on this examiner alone")
    add(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help=".html, .pdf or .xlsx; .zip for a class's feedback sheets",
    )

    add = command(
        "rounds", "who has changed: one file a round, earliest first", study=True, fits=True, json=True
    )
    _verdicts(add, "one mix for all rounds")
    add("--dates", nargs="+", metavar="YYYY-MM-DD", help="one for each round, where the files have none")
    add("-o", "--output", metavar="FILE", help="also write a report: .pdf or .html")

    add = command("plan", "write a randomised schedule")
    add("--subjects", type=int, metavar="N", help="default: 9, or one typodont")
    _design(add)
    _measures(add)
    add("--teeth", nargs="+", metavar="TOOTH", help="those that a class probes")
    add("--examiners", nargs="+", metavar="NAME", help="default: S A B C; in a class, the students")
    add("--standard", metavar="NAME", help="default: S or standard, else the first named")
    add("--numbering", choices=["fdi", "universal"], type=str.lower, default="fdi")
    add("--seed", type=int, default=1, metavar="N")
    add("-o", "--output", required=True, metavar="SHEET", help=".xlsx or .csv to fill in, .pdf to print")
    return top
