"""`qalibrate doctor`."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from app.cli.common import AsJson
from app.cli.setup_errors import database_problem
from app.settings import Settings


def doctor(
    probe: Annotated[
        bool, typer.Option("--probe", help="Also send one request to the public address.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Check the installation, and change nothing. The exit code is 1 if there is a fault."""
    from app.fieldwork.doctor import examine, summary

    settings = Settings()
    findings = examine(settings, probe=probe, explain=database_problem)
    healthy = all(finding.level != "fault" for finding in findings)
    if as_json:
        print(json.dumps({"healthy": healthy, "findings": list(map(asdict, findings))}, indent=2))
    else:
        for finding in findings:
            print(f"{finding.label:<12} {finding.title}: {finding.found}")
            if finding.advice:
                print(f"{'':<12} {finding.advice}")
        print(f"\n{summary(findings)}")
    raise typer.Exit(0 if healthy else 1)
