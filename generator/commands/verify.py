"""`verify`: one model, or many."""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from generator.documents.verification import Verified, for_page, verification_page
from generator.errors import NO_MEMORY, InputError, is_want_of_memory, refusal
from generator.files.book import Book
from generator.files.limits import read_file
from generator.files.output import check_output, write_files
from generator.findings import ERROR, Finding
from generator.folder_run.listing import models_in
from generator.folder_run.shelf import Copy, Shelf, Who, who_in
from generator.folder_run.workers import all_cores, in_processes, shared_out
from generator.inputs.sources import PathLike
from generator.issuing.superseded import against_earlier_issues
from generator.report import UNREADABLE, Report, digest, with_findings
from generator.speed import without_collection
from generator.verification.verifier import NOT_CHECKED, Verification, verify_book

__all__ = ["ENGINES", "all_cores", "models_in", "verification_of", "verify", "verify_many"]
ENGINES = ("embedded", "libreoffice")


@dataclass(frozen=True)
class _Task:
    """A file, and what it is checked against. It can pass between processes."""

    path: Path
    engine: str
    issued: Copy | None = None
    superseded: Sequence[Copy] = ()
    # Why a folder of issued models gave none for this file.
    unmatched: str = ""


def _task(path: Path, engine: str, shelf: Shelf | None, who: Callable[[], Who | None]) -> _Task:
    if shelf is None:
        return _Task(path, engine)
    matches = shelf.matching(who() if shelf.is_folder else None)
    if len(matches) == 1:
        return _Task(path, engine, matches[0], shelf.superseded(matches[0]))
    reason = (
        f"{shelf.path} holds {len(matches)} models for this distributor and year. Give the one that was"
        " issued with --issued."
    )
    return _Task(path, engine, unmatched=reason)


def _check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise refusal("--engine", f"{engine!r} is not an engine. Choose {' or '.join(ENGINES)}.")


def _verify(task: _Task, book: Book, sha256: str) -> Verification:
    done = verify_book(book, sha256, task.issued.model if task.issued else None, task.engine)
    if task.unmatched:
        rest = replace(done.report, findings=[f for f in done.report.findings if f != NOT_CHECKED])
        finding = Finding("issued-not-found", ERROR, None, task.unmatched)
        return done._replace(report=with_findings(rest, [finding]))
    return against_earlier_issues(
        done, task.superseded, lambda earlier: verify_book(book, sha256, earlier, task.engine)
    )


def verification_of(path: Path, issued: PathLike | None = None, engine: str = "embedded") -> Verification:
    """One model, against an issued one, or against its match in a folder of them."""
    _check_engine(engine)
    data = read_file(path)
    book = Book(data, str(path))
    task = _task(path, engine, None if issued is None else Shelf(Path(issued)), lambda: who_in(book))
    if task.unmatched:
        raise refusal(path, task.unmatched)
    return _verify(task, book, digest(data))


def _write_page(path: PathLike, models: Sequence[Verified]) -> None:
    write_files({Path(path): verification_page(models)})


@without_collection
def verify(
    model: PathLike, *, issued: PathLike | None = None, report: PathLike | None = None,
    engine: str = "embedded",
) -> Report:  # fmt: skip
    """Recomputes a model from its inputs, and compares every formula cell.

    `issued` is the auditor's own copy of the pre-filled model, or a folder that holds it. `report` names
    an HTML page to write. Raises InputError for a file that is not a readable model.
    """
    path = Path(model)
    if report is not None:
        check_output(Path(report), [path], ".html")
    verification = verification_of(path, issued, engine)
    if report is not None:
        _write_page(report, [for_page(verification, every_cell=True)])
    return verification.report


def _unreadable(path: Path, messages: Iterable[str]) -> Verified:
    findings = [Finding("unreadable-file", ERROR, None, message) for message in messages]
    return Verified(Report(str(path), UNREADABLE, findings=findings))


def _one_of_many(task: _Task) -> Verified:
    path = task.path
    try:
        data = read_file(path)
        return for_page(_verify(task, Book(data, str(path)), digest(data)), every_cell=False)
    except InputError as error:
        return _unreadable(path, map(str, error.problems))
    except BaseException as error:
        if is_want_of_memory(error):
            return _unreadable(path, [f"{path}: {NO_MEMORY}"])
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        return _unreadable(path, [f"{path}: aer-pricing failed on this file ({error!r}). Please report it."])


def _each(batch: list[_Task]) -> Iterator[Verified]:
    for task in batch:
        yield _one_of_many(task)
        gc.collect()
    for copy in filter(None, [batch[0].issued, *batch[0].superseded]):
        copy.put_down()


@without_collection
def _all(batch: list[_Task]) -> list[Verified]:
    return list(_each(batch))


def _who_at(path: Path) -> Who | None:
    try:
        return Copy(path, read_file(path)).who
    except Exception:
        # Verifying the file will say what is wrong with it.
        return None


def _groups(paths: Sequence[Path], engine: str, shelf: Shelf | None) -> list[list[_Task]]:
    """The returns on each issued model, which is then read once for them all."""
    groups = defaultdict(list)
    for path in paths:
        task = _task(path, engine, shelf, partial(_who_at, path))
        groups[task.issued.path if task.issued else path].append(task)
    return list(groups.values())


@without_collection
def verify_many(
    models: Iterable[PathLike], *, issued: PathLike | None = None, report: PathLike | None = None,
    engine: str = "embedded", jobs: int = 1, progress: Callable[[], object] = lambda: None,
    isolate: bool = False,
) -> list[Report]:  # fmt: skip
    """Verifies files, and the spreadsheets in folders. One that cannot be read gets the verdict "unreadable".

    With `jobs` above 1, or with `isolate`, other processes do the work, and a file that runs out of memory
    ends only its own. Call it then under `if __name__ == "__main__":`.
    """
    _check_engine(engine)
    paths = models_in(models)
    if report is not None:
        check_output(Path(report), paths, ".html")
    groups = _groups(paths, engine, None if issued is None else Shelf(Path(issued)))
    results: Iterable[tuple[_Task, Verified | None]]
    if len(paths) > 1 and (isolate or jobs > 1):
        results = in_processes(_all, shared_out(groups, jobs), jobs)
    else:
        results = (pair for group in groups for pair in zip(group, _each(group), strict=True))
    done = {}
    for task, verified in results:
        stopped = f"{task.path}: verification stopped, perhaps for want of memory. Verify it on its own."
        done[task.path] = verified or _unreadable(task.path, [stopped])
        progress()
    if report is not None:
        _write_page(report, [done[path] for path in paths])
    return [done[path].report for path in paths]
