"""Infers one JSON Schema from JSON Lines that are spread over a Spark cluster.

    spark-submit tagwise_spark.py 'hdfs:///events/*.jsonl' events.schema.json

The tagwise binary is sent to the executors, which must have the driver's kind of system. Flags that
are not listed here go to `tagwise infer`.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from pyspark import SparkFiles
from pyspark.sql import Row, SparkSession

MAX_WARNINGS = 100

# A summary, and what tagwise said while it made it.
Part = tuple[bytes, list[str]]


def tagwise(binary: str, arguments: list[str], chunks: Iterable[bytes] = ()) -> Part:
    """Runs tagwise on a stream of input. A failure raises, and so fails the job."""
    # Files take the output, so that tagwise never waits for us while we wait for it.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile("w+") as errors:
        command = [binary, *arguments]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=errors)
        assert process.stdin
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.writelines(chunks)
        status = process.wait()
        output.seek(0)
        errors.seek(0)
        if status != 0:
            raise RuntimeError(f"tagwise {arguments[0]} exited with {status}: {errors.read()}")
        return output.read(), errors.read().splitlines()


def placed(warning: str, file: str, start: int) -> str:
    """Names the file in place of standard input. Lines count from the start of a split."""
    name = file if start == 0 else f"{file} (from byte {start})"
    return re.sub(r"(?<= )-(?=[:,; ]|$)", lambda _: name, warning, count=1)


def summarize(spark: SparkSession, files: str, partitions: int | None, binary: str) -> Part:
    """The summary of all lines: one for each split of a file, merged in a tree."""
    spark.sparkContext.addFile(binary)
    name = os.path.basename(binary)

    def shipped() -> str:
        path = SparkFiles.get(name)
        if not os.access(path, os.X_OK):
            os.chmod(path, 0o755)
        return path

    def of_partition(rows: Iterable[Row]) -> Iterator[Part]:
        for (file, start), split in groupby(rows, lambda row: (row[0], row[1])):
            chunks = (row[2].encode() + b"\n" for row in split)
            summary, warnings = tagwise(shipped(), ["summarize", "--threads", "1", "-"], chunks)
            yield summary, [placed(warning, file, start) for warning in warnings]

    def merge(first: Part, second: Part) -> Part:
        with tempfile.NamedTemporaryFile() as file:
            file.write(second[0])
            file.flush()
            summary, _ = tagwise(shipped(), ["merge", "-", file.name], [first[0]])
        return summary, sorted(first[1] + second[1])[: MAX_WARNINGS + 1]

    if partitions:
        spark.conf.set("spark.sql.files.minPartitionNum", partitions)
    lines = spark.read.text(files.split(","))
    rows = lines.select("_metadata.file_path", "_metadata.file_block_start", "value")
    return rows.rdd.mapPartitions(of_partition).treeReduce(merge)


def check_flags(binary: str, infer_flags: list[str]) -> None:
    """Tries the flags on a scrap of data, so that a mistake in them costs no run on the cluster."""
    summary, _ = tagwise(binary, ["summarize", "-"], [b"{}"])
    try:
        tagwise(binary, ["infer", "--summary", "-", *infer_flags], [summary])
    except RuntimeError as error:
        if "no value at this path" not in str(error):
            raise


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("input", help="JSON Lines files, as Spark names them")
    parser.add_argument("schema", type=Path, help="where the driver writes the schema")
    parser.add_argument("--keep-summary", type=Path, help="where the driver writes the summary")
    parser.add_argument("--binary", default="tagwise")
    parser.add_argument("--partitions", type=int, help="the least number of partitions")
    args, infer_flags = parser.parse_known_args()
    binary = shutil.which(args.binary) or parser.error(f"{args.binary} was not found")
    for output in filter(None, [args.schema, args.keep_summary]):
        if not os.access(output.parent, os.W_OK):
            parser.error(f"cannot write in {output.parent}")
    try:
        check_flags(binary, infer_flags)
    except RuntimeError as error:
        parser.error(str(error))

    with SparkSession.builder.appName("tagwise").getOrCreate() as spark:
        summary, warnings = summarize(spark, args.input, args.partitions, os.path.abspath(binary))
    if args.keep_summary:
        tagwise(binary, ["merge", "-", "-o", str(args.keep_summary)], [summary])
    if len(warnings) > MAX_WARNINGS:
        warnings[MAX_WARNINGS:] = [f"note: only the first {MAX_WARNINGS} warnings are shown"]
    infer = ["infer", "--summary", "-", "-o", str(args.schema), *infer_flags]
    sys.stderr.writelines(f"{line}\n" for line in warnings + tagwise(binary, infer, [summary])[1])


if __name__ == "__main__":
    main()
