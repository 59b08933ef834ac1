"""Prints the figures of repositories that were left out, and rows to read."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from .candidates import Mined, Row
from .fitting import GRID, SEED, Verdict, warned_share
from .history import FIX
from .planting import OPERATIONS

CURVE = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)


def commits(verdicts: Iterable[Verdict], origin: str) -> int:
    return len({(v.row.repository, v.row.commit) for v in verdicts if v.row.origin == origin})


def reaching(verdicts: Iterable[Verdict], level: str) -> list[Verdict]:
    return [verdict for verdict in verdicts if verdict.reaches(level)]


def real(verdicts: Iterable[Verdict]) -> list[Verdict]:
    return [verdict for verdict in verdicts if verdict.row.label == "mistake"]


def at_rest(verdicts: Iterable[Verdict]) -> str:
    counts: dict[str, float] = defaultdict(float)
    for verdict in verdicts:
        if verdict.row.origin == "rest":
            counts[verdict.row.label] += verdict.row.stands_for
    return "/".join(f"{counts[label]:.0f}" for label in ("mistake", "meant", "unlabelled"))


def share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / max(whole, 1):.1%})"


def print_table(lines: Sequence[Sequence[object]]) -> None:
    widths = [max(len(str(cell)) for cell in column) for column in zip(*lines, strict=True)]
    print()
    for line in lines:
        print("  ".join(f"{c!s:{w}}" for c, w in zip(line, widths, strict=True)).rstrip())


def print_figures(mined: Sequence[Mined], verdicts: Sequence[Verdict]) -> None:
    warned = reaching(verdicts, "new")
    checked = sum(each.repairs_checked for each in mined)
    ordinary = sum(each.ordinary_commits for each in mined)
    mistakes, noisy = commits(verdicts, "repair"), commits(warned, "ordinary")
    fixes = [verdict for verdict in verdicts if FIX.search(verdict.row.subject)]
    flagged_fixes = commits(reaching(fixes, "new"), "repair")
    print_table(
        [
            ("Repositories, each left out of its own fit", len(mined)),
            ("Repairs checked", share(checked, sum(each.repairs_found for each in mined))),
            ("  with a candidate: real mistakes", share(mistakes, checked)),
            ("Real mistakes flagged as an edit", share(commits(warned, "repair"), mistakes)),
            ("  of commits that say they fix", share(flagged_fixes, commits(fixes, "repair"))),
            ("Ordinary commits warned", share(noisy, ordinary)),
            ("  labelled real", share(commits(real(warned), "ordinary"), noisy)),
            ("Warnings at rest, real/meant/unlabelled", at_rest(reaching(verdicts, "committed"))),
            ("Safe fixes at rest, real/meant/unlabelled", at_rest(reaching(verdicts, "safe"))),
        ]
    )
    print_kinds(verdicts)
    print_curve(mined, verdicts)
    print_plants(mined, verdicts)


def print_kinds(verdicts: Sequence[Verdict]) -> None:
    lines: list[Sequence[object]] = [
        ("Kind", "Mistakes", "Flagged", "Commits warned", "Real", "At rest", "Safe fixes")
    ]
    for kind in sorted({verdict.row.kind for verdict in verdicts}):
        own = [verdict for verdict in verdicts if verdict.row.kind == kind]
        warned = reaching(own, "new")
        repairs = commits(own, "repair"), commits(warned, "repair")
        ordinary = commits(warned, "ordinary"), commits(real(warned), "ordinary")
        resting = at_rest(reaching(own, "committed")), at_rest(reaching(own, "safe"))
        lines.append((kind, *repairs, *ordinary, *resting))
    print_table(lines)


def print_curve(mined: Sequence[Mined], verdicts: Sequence[Verdict]) -> None:
    noise = dict(zip(GRID, warned_share(mined, verdicts), strict=True))
    mistakes = commits(verdicts, "repair")
    lines: list[Sequence[object]] = [
        ("Threshold", "Mistakes flagged", "Commits warned, mean", "At rest", "Fixes")
    ]
    for threshold in CURVE:
        above = [v for v in verdicts if v.probability >= threshold]
        flagged = share(commits((v for v in above if not v.row.settled), "repair"), mistakes)
        resting = at_rest(v for v in above if v.row.ceiling != "new")
        fixed = at_rest(v for v in above if v.row.ceiling == "safe")
        lines.append((threshold, flagged, f"{noise[threshold]:.1%}", resting, fixed))
    print_table(lines)


def print_plants(mined: Sequence[Mined], verdicts: Sequence[Verdict]) -> None:
    planted = Counter(operation for each in mined for operation in each.plants)
    lines: list[Sequence[object]] = [("Planted, for training only", "With a candidate", "Flagged")]
    for name in (name for names in OPERATIONS.values() for name in names):
        own = [v for v in verdicts if v.row.origin == "plant" and v.row.subject == name]
        seen, flagged = commits(own, "plant"), commits(reaching(own, "new"), "plant")
        lines.append((name, share(seen, planted[name]), flagged))
    print_table(lines)


def describe(row: Row) -> str:
    lines = [
        f"{row.label} ({row.origin}) {row.repository} {row.commit[:10]} {row.subject[:80]}",
        f"{row.file}#{row.pointer}",
        f"{row.kind}: {row.message}",
        row.change,
    ]
    return "\n    ".join(filter(None, lines)).encode(errors="backslashreplace").decode()


def print_sample(mined: Sequence[Mined], size: int) -> None:
    """Draws for each origin and label, so that the labels can be read and judged."""
    classes: dict[tuple[str, str], dict[tuple[str, str, str], Row]] = defaultdict(dict)
    for row in (row for each in mined for row in each.rows):
        classes[row.origin, row.label][row.repository, row.commit, row.anomaly] = row
    for (origin, label), rows in sorted(classes.items()):
        print(f"\n# {origin}, {label}: {len(rows)}")
        for row in random.Random(SEED).sample(list(rows.values()), min(size, len(rows))):
            print(describe(row))


def print_warnings(verdicts: Sequence[Verdict], level: str) -> None:
    origin = "ordinary" if level == "new" else "rest"
    for verdict in sorted(reaching(verdicts, level), key=lambda verdict: -verdict.probability):
        if verdict.row.origin == origin:
            print(f"{verdict.probability:.2f} {describe(verdict.row)}\n    {verdict.row.features}")
