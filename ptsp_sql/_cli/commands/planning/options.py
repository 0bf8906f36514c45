"""The options that the planner's commands share."""

import click

from ptsp_sql._cli.options import end_options, scenario_options, stacked

base_options = stacked(
    click.option("--depot", metavar="LABEL", help="In place of the instance's own."), end_options
)

plan_options = stacked(
    click.option(
        "--tour",
        metavar="TOUR",
        help="A file or a stored tour's id.  [default: the standing tour, or else the best]",
    ),
    scenario_options,
    base_options,
    click.option("--unit", metavar="U", help="Of the lengths: s, min, h, m, km, mi or a word."),
)

current_option = click.option(
    "--current", metavar="TOUR", help="The route in use, to compare with."
)

time_options = stacked(
    click.option("--service-time", metavar="T", help="The time at each stop, such as 5min."),
    click.option(
        "--service-column",
        metavar="C",
        help="The column of such times, in the orders or the customer list.",
    ),
    click.option("--speed", metavar="V", help="Such as 40km/h, where lengths are distances."),
)

search_options = stacked(
    click.option("--time-limit", type=float, metavar="S", help="Seconds for that search."),
    click.option("--iterations", type=int, metavar="N", help="A budget for it that repeats."),
)
