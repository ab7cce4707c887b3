"""The commands. Each imports what it needs when it runs."""

import enum
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from validator.base.errors import StudyError
from validator.base.version import VERSION
from validator.cli import cycle
from validator.cli.options import (
    ALL,
    DEFECT,
    INCOMPLETE,
    UNREADABLE,
    Formats,
    Jobs,
    Out,
    Quiet,
    Run,
    Scheduler,
    StudyFile,
)

app = typer.Typer(
    help="Validate Solvency II capital models from one study file, and write the reports.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Level(enum.StrEnum):
    high = "high"
    medium = "medium"
    low = "low"


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"solvency-validator {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    out: Out = Path("demo-report"),
    formats: Formats = ALL,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Run the example insurer."""
    from validator.base.files import shipped

    run(shipped("fixtures", "example", "study.yaml"), out, formats, jobs, None, scheduler, quiet)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to create.")],
    kind: Annotated[str, typer.Option(metavar="KIND", help="The model kind.")] = "lapse_regression",
) -> None:
    """Write a commented study with sample data, ready to run."""
    from validator.cli.starter import write_starter

    study = write_starter(folder, kind)
    typer.echo(f"Wrote {study}, with simulated sample data. Next:")
    typer.echo(f'  validator run "{study}" --out "{folder / "report"}"')


@app.command()
def check(
    study: StudyFile, jobs: Jobs = None, scheduler: Scheduler = None, quiet: Quiet = False
) -> None:
    """Read the data and run the rules only."""
    from validator.cli.terminal import Terminal

    terminal = Terminal(quiet)
    with terminal.working() as progress:
        from validator.pipeline import flow

        data = flow.check(study, jobs=jobs, scheduler=scheduler, progress=progress)
    terminal.show_data(data)
    if any(rule.blocks for table in data.values() for rule in table.rules.values()):
        raise typer.Exit(INCOMPLETE)


@app.command()
def run(
    study: StudyFile,
    out: Out = Path("report"),
    formats: Formats = ALL,
    jobs: Jobs = None,
    fail_on: Annotated[
        Level | None, typer.Option(help="Exit with 1 on a finding at least this grave.")
    ] = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Check the data, assess the models and write the reports."""
    from validator.base.parallel import Workers
    from validator.cli.terminal import Terminal

    terminal = Terminal(quiet)
    with terminal.working() as progress, Workers.start(jobs, progress, scheduler) as workers:
        from validator.pipeline import flow

        results, published = flow.run_into(study, out, formats, workers)
    terminal.show_results(results)
    terminal.show_files(published)
    if not results.complete or (fail_on and results.reaches(fail_on.value)):
        raise typer.Exit(INCOMPLETE)


@app.command()
def report(
    folder: Run,
    formats: Formats = ALL,
    jobs: Jobs = None,
    quiet: Quiet = False,
) -> None:
    """Render the reports again from stored results."""
    from validator.base.parallel import Workers
    from validator.cli.terminal import Terminal
    from validator.output.formats import chosen_formats
    from validator.output.publish import republish
    from validator.output.stored import results_file

    terminal, file = Terminal(quiet), results_file(folder)
    with terminal.working() as progress, Workers.start(jobs, progress) as workers:
        published = republish(file, file.parent, chosen_formats(formats), workers)
    terminal.show_files(published)


@app.command()
def selftest(
    out: Out = Path("qualification"),
    seeds: Annotated[int, typer.Option(min=1, metavar="N", help="Runs of each fault.")] = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Test this installation on published values and planted faults, and write a record."""
    from validator.base.parallel import Workers
    from validator.cli.terminal import Terminal
    from validator.output.publish import check_destination

    terminal = Terminal(quiet)
    check_destination(out)
    with terminal.working() as progress, Workers.start(jobs, progress, scheduler) as workers:
        from validator.selftest.qualification import qualify, write_record

        record = qualify(seeds, workers)
        published = write_record(record, out)
    terminal.show_verdict(
        record.passed, f"The self-test {'passed' if record.passed else 'failed'}. {record.summary}"
    )
    terminal.show_files(published)
    if not record.passed:
        raise typer.Exit(INCOMPLETE)


app.add_typer(cycle.app)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows console may lack the letters of a column's name.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="validator")
    except StudyError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(UNREADABLE)
    except Exception as error:
        if os.environ.get("VALIDATOR_DEBUG"):
            raise
        cause = (
            "The machine ran out of memory"
            if isinstance(error, MemoryError)
            else f"The product has a defect ({type(error).__name__}: {error})"
        )
        typer.echo(
            f"Error: {cause}. Nothing was written. Set VALIDATOR_DEBUG=1 to see where.", err=True
        )
        sys.exit(DEFECT)
