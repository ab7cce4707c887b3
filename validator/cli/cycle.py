"""The commands of the annual cycle."""

import os
from pathlib import Path
from typing import Annotated

import typer

from validator.cli.options import INCOMPLETE, Jobs, Quiet, Run, Scheduler

app = typer.Typer()

MovedStudy = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The study, if it has moved since the run.")
]


@app.command()
def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A run's folder or archive.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later one.")],
) -> None:
    """Show what changed between two runs, and whether the change is major."""
    from validator.cli.terminal import Terminal
    from validator.cycle.compare import compare

    Terminal(quiet=False).show_change(compare(old, new))


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run's folder or archive.")],
    study: MovedStudy = None,
    tolerance: Annotated[float, typer.Option(metavar="SHARE", help="Relative.")] = 1e-6,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Check every hash, run the study again and compare the results."""
    from validator.cli.terminal import Terminal

    terminal = Terminal(quiet)
    with terminal.working() as progress:
        from validator.cycle.verify import verify

        found = verify(
            folder,
            study=study,
            tolerance=tolerance,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    terminal.show_verification(found)
    if not found.agrees:
        raise typer.Exit(INCOMPLETE)


@app.command()
def sign(
    folder: Run,
    role: Annotated[str, typer.Option("--role", metavar="ROLE", help="One of the policy's roles.")],
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="The person who signs.")],
    key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A private key or .p12 file, for PAdES.")
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The key's certificate.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Sign off a run. Any later change to it voids the sign-off."""
    from validator.cli.terminal import Terminal
    from validator.cycle.sign import sign

    terminal = Terminal(quiet)
    with terminal.working() as progress:
        published = sign(
            folder,
            role=role,
            name=name,
            key=key,
            certificate=certificate,
            passphrase=os.environ.get("VALIDATOR_KEY_PASSPHRASE"),
            progress=progress,
        )
    terminal.show_files(published)


@app.command()
def pack(
    folder: Run,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="By default DIR.zip.")] = None,
    with_data: Annotated[bool, typer.Option("--with-data", help="Add the data files.")] = False,
    study: MovedStudy = None,
) -> None:
    """Write one archive for the supervisor."""
    from validator.cycle.pack import pack

    archive = pack(folder, out, with_data=with_data, study=study)
    typer.echo(f"Wrote {archive}, {'with' if with_data else 'without'} the data files.")
