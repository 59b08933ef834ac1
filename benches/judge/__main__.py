"""Mines git history for labelled candidates, fits the judge, and reports held-out figures."""

import argparse
import hashlib
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from . import candidates, fitting, history, report
from .cache import VERSIONS, cached
from .candidates import Mined
from .git import Mirror, Repository, read_repositories

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benches/judge/run", description=__doc__)
    add = parser.add_argument
    add("mirrors", type=Path, help="holds git directories at OWNER+NAME/repo; others are cloned")
    add("--binary", type=Path, required=True, help="a build with the feature `fit`")
    add("--jobs", type=int, default=2, help="how many repositories to mine at once")
    add("--only", nargs="+", metavar="NAME", help="use the repositories whose names contain these")
    add("--cache", type=Path, default=ROOT / "target/judge")
    add("--repositories", type=Path, default=HERE / "repositories.toml")
    add("--promises", type=Path, default=HERE / "promises.toml")
    add(
        "--output", type=Path, help="where to write the weights; with --only, the default is not to"
    )
    add("--sample", type=int, metavar="N", help="print N rows of each class, and fit nothing")
    add(
        "--list",
        choices=fitting.LEVELS,
        help="print a level's held-out warnings, and write nothing",
    )
    return parser.parse_args()


def mine(repository: Repository, options: argparse.Namespace, build: str) -> tuple[Mined, float]:
    start, cache, name = time.monotonic(), options.cache, repository.slug

    def compute() -> Mined:
        with Mirror(options.mirrors, repository) as mirror:
            past = cached(cache, "history", name, repository, lambda: history.mine(mirror))
            return candidates.mine(past, mirror, options.binary.resolve())

    mined = cached(cache, "candidates", name, (repository, VERSIONS["history"], build), compute)
    return mined, time.monotonic() - start


def mine_all(repositories: list[Repository], options: argparse.Namespace) -> list[Mined]:
    build = hashlib.sha256(options.binary.read_bytes()).hexdigest()
    failed = []
    with ProcessPoolExecutor(options.jobs) as pool:
        jobs = {pool.submit(mine, each, options, build): each.name for each in repositories}
        for done, job in enumerate(as_completed(jobs), 1):
            # One failure does not stop the others, whose results the next run finds in the cache.
            if error := job.exception():
                failed.append(jobs[job])
                outcome = f"failed: {error!r}"
            else:
                mined, seconds = job.result()
                outcome = (
                    f"{mined.repairs_checked} repairs, {mined.ordinary_commits} ordinary commits, "
                    f"{len(mined.rows)} rows, {seconds:.1f} s"
                )
            print(f"[{done}/{len(jobs)}] {jobs[job]}: {outcome}", file=sys.stderr)
    if failed:
        sys.exit(f"could not mine {', '.join(failed)}")
    return [job.result()[0] for job in jobs]


def main() -> None:
    options = parse_arguments()
    promises = fitting.read_promises(options.promises)
    repositories = [
        repository
        for repository in read_repositories(options.repositories)
        if not options.only or any(part in repository.name for part in options.only)
    ]
    mined = mine_all(repositories, options)
    if options.sample:
        return report.print_sample(mined, options.sample)
    if sum(any(row.label != "unlabelled" for row in each.rows) for each in mined) < 2:
        sys.exit("leaving a repository out needs at least two that have labelled candidates")
    verdicts = fitting.cross_validate(mined, promises)
    if options.list:
        return report.print_warnings(verdicts, options.list)
    report.print_figures(mined, verdicts)

    model = fitting.fit(mined, promises)
    print(f"\nThresholds of the fit to all the repositories: {model.thresholds}")
    broken = [promise for promise in promises if not promise.is_kept(model)]
    for promise in broken:
        print(f"Broken, at {model.probability(promise):.2f}: {promise.says}")
    if options.output or not options.only:
        output = options.output or ROOT / "src/check/judge/weights.json"
        output.write_text(model.to_json())
        print(f"Wrote {output}")
    sys.exit(1 if broken else 0)


if __name__ == "__main__":
    main()
