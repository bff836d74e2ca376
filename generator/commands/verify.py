"""`verify`: one model, or many."""

import gc
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from generator.documents.verification import Verified, for_page, verification_page
from generator.errors import InputError, refusal
from generator.files.book import Book
from generator.files.limits import read_file
from generator.files.output import check_output, write_files
from generator.findings import ERROR, Finding
from generator.inputs.model import read_model
from generator.inputs.sources import WORKBOOKS, PathLike, is_scratch
from generator.report import UNREADABLE, Report, digest
from generator.speed import without_collection
from generator.verification.verifier import Verification, open_model, verify_book
from pricing_models.proposal import Proposal
from pricing_models.rows import fold

ENGINES = ("embedded", "libreoffice")


def models_in(paths: Iterable[PathLike]) -> list[Path]:
    """The files themselves, and the workbooks in each folder."""
    found = []
    for path in map(Path, paths):
        inside = (
            sorted(p for p in path.iterdir() if p.suffix.lower() in WORKBOOKS and not is_scratch(p))
            if path.is_dir()
            else [path]
        )
        if not inside:
            raise refusal(
                path,
                "The folder holds no workbooks. To make a model from input tables, use `aer-pricing"
                " generate`.",
            )
        found += inside
    return list(dict.fromkeys(found))


def _who(p: Proposal) -> tuple[str, int]:
    return fold(p.distributor), p.year


def _issued_for(book: Book, issued: Path) -> Path:
    """From a folder, the one model that was issued to this distributor for this year."""
    if not issued.is_dir():
        return issued
    wanted, matches = _who(read_model(book).proposal), []
    for path in models_in([issued]):
        with suppress(InputError):
            matches += [path] if _who(read_model(Book(read_file(path), str(path))).proposal) == wanted else []
    if len(matches) != 1:
        raise refusal(
            book.name,
            f"{issued} holds {len(matches)} models for this distributor and year. Give the one that was"
            " issued with --issued.",
        )
    return matches[0]


def _verify(path: Path, issued: Path | None, engine: str) -> Verification:
    if engine not in ENGINES:
        raise refusal("--engine", f"{engine!r} is not an engine. Choose {' or '.join(ENGINES)}.")
    data = read_file(path)
    book = Book(data, str(path))
    return verify_book(book, digest(data), open_model(_issued_for(book, issued)) if issued else None, engine)


def _write_page(path: PathLike, models: Sequence[Verified]) -> None:
    write_files({Path(path): verification_page(models)})


@without_collection
def verify(
    model: PathLike,
    *,
    issued: PathLike | None = None,
    report: PathLike | None = None,
    engine: str = "embedded",
) -> Report:
    """Recomputes a model from its inputs, and compares every formula cell.

    `issued` is the auditor's own copy of the pre-filled model, or a folder that holds it. `report` names
    an HTML page to write. Raises InputError for a file that is not a readable model.
    """
    path, original = Path(model), None if issued is None else Path(issued)
    if report is not None:
        check_output(Path(report), [path], ".html")
    verification = _verify(path, original, engine)
    if report is not None:
        _write_page(report, [for_page(verification, every_cell=True)])
    return verification.report


@without_collection
def _one_of_many(path: Path, issued: Path | None, engine: str) -> Verified:
    try:
        return for_page(_verify(path, issued, engine), every_cell=False)
    except InputError as error:
        return _unreadable(path, map(str, error.problems))
    except Exception as error:
        return _unreadable(path, [f"{path}: aer-pricing failed on this file ({error!r}). Please report it."])
    finally:
        gc.collect()


def _unreadable(path: Path, messages: Iterable[str]) -> Verified:
    findings = [Finding("unreadable-file", ERROR, None, message) for message in messages]
    return Verified(Report(str(path), UNREADABLE, findings=findings))


def _in_parallel(
    paths: Sequence[Path], issued: Path | None, engine: str, jobs: int
) -> Iterator[tuple[Path, Verified]]:
    from concurrent.futures import ProcessPoolExecutor, as_completed
    from concurrent.futures.process import BrokenProcessPool
    from multiprocessing import get_context

    # Spawned as on Windows: the engine's threads do not survive a fork.
    with ProcessPoolExecutor(min(jobs, len(paths)), get_context("spawn")) as pool:
        futures = {pool.submit(_one_of_many, path, issued, engine): path for path in paths}
        lost = []
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except BrokenProcessPool:
                lost.append(futures[future])
    # A worker that dies takes the pool with it, so what was left is tried again, a file at a time.
    for path in lost:
        if len(paths) > 1:
            yield from _in_parallel([path], issued, engine, 1)
        else:
            yield (
                path,
                _unreadable(
                    path, [f"{path}: verification stopped, perhaps for want of memory. Verify it on its own."]
                ),
            )


def verify_many(
    models: Iterable[PathLike], *, issued: PathLike | None = None, report: PathLike | None = None,
    engine: str = "embedded", jobs: int = 1, progress: Callable[[], object] = lambda: None,
) -> list[Report]:  # fmt: skip
    """Verifies files, and the workbooks in folders. One that cannot be read gets the verdict "unreadable".

    With `jobs` above 1 it starts that many processes, so call it under `if __name__ == "__main__":`.
    """
    paths, original = models_in(models), None if issued is None else Path(issued)
    if report is not None:
        check_output(Path(report), paths, ".html")
    if original and not original.exists():
        raise refusal(original, "There is no such file or folder. Check the path.")
    one_by_one = ((path, _one_of_many(path, original, engine)) for path in paths)
    done = {}
    for path, verified in (
        _in_parallel(paths, original, engine, jobs) if min(jobs, len(paths)) > 1 else one_by_one
    ):
        done[path] = verified
        progress()
    if report is not None:
        _write_page(report, [done[path] for path in paths])
    return [done[path].report for path in paths]


def all_cores() -> int:
    # Windows lets a pool have at most 61 processes.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)
