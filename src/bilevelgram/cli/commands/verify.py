import math
import sys
from typing import Any

import click

import bilevelgram
from bilevelgram.cli.console import print_json
from bilevelgram.cli.options import aux_option, data_option, json_option, reading_options


def _not_negative(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise click.BadParameter("it must be finite, and not negative")
    return value


_NUMBER: dict[str, Any] = {"type": float, "callback": _not_negative, "show_default": True}


@click.command(short_help="Check a solution, and the follower's reply in it.")
@click.argument("path", metavar="INSTANCE", type=click.Path())
@click.argument("solution", type=click.Path())
@click.option("--tolerance", default=1e-6, help="For bounds, integrality and rows.", **_NUMBER)
@click.option(
    "--optimality-tolerance", default=1e-6, help="For the follower's objective.", **_NUMBER
)
@click.option("--time-limit", metavar="SECONDS", help="For the follower's problem.", **_NUMBER)
@aux_option
@data_option
@json_option
@reading_options
def verify(
    path: str,
    solution: str,
    tolerance: float,
    optimality_tolerance: float,
    time_limit: float | None,
    aux: str | None,
    as_json: bool,
    data: str | None,
    **reading: Any,
) -> None:
    """Check that a solution is feasible, and that the follower has no better reply.

    SOLUTION is BOBILib's JSON, `name value` lines, or CPLEX's SOL or MST; - is standard input.
    The exit status is 0 only for a pass. It does not prove that the leader's choice is optimal.
    """
    from bilevelgram.analysis import verdict as verdicts
    from bilevelgram.analysis.verify import read_solution
    from bilevelgram.syntax.options import Options

    if path == solution == "-":
        raise click.UsageError("only one of INSTANCE and SOLUTION can be standard input")
    instance = bilevelgram.read(
        sys.stdin.buffer if path == "-" else path, aux, data=data, **reading
    )
    file = sys.stdin.buffer if solution == "-" else solution
    verdict = bilevelgram.verify(
        instance,
        read_solution(file, instance, Options(**reading)),
        tolerance=tolerance,
        optimality_tolerance=optimality_tolerance,
        time_limit=time_limit,
    )
    if as_json:
        print_json(verdicts.as_json(verdict))
    else:
        click.echo(str(verdict))
    sys.exit(0 if verdict.passed else 1)
