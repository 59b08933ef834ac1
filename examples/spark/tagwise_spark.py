"""Infers one JSON Schema from JSON Lines that are spread over a Spark cluster.

    spark-submit tagwise_spark.py 'hdfs:///events/*.jsonl' events.schema.json

The tagwise binary is sent to the executors, which must have the driver's kind of system.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pyspark import RDD, SparkContext, SparkFiles


def tagwise(binary: str, arguments: list[str], chunks: Iterable[bytes] = ()) -> bytes:
    """Runs tagwise on a stream of input. A failure raises, and so fails the job."""
    # A file takes the output, so that tagwise never waits for us while we wait for it.
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([binary, *arguments], stdin=subprocess.PIPE, stdout=output)
        assert process.stdin
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.writelines(chunks)
        if process.wait() != 0:
            raise RuntimeError(f"tagwise {arguments[0]} exited with {process.returncode}")
        output.seek(0)
        return output.read()


def summarize(lines: RDD[str], binary: str) -> bytes:
    """The summary of all lines: one for each partition, merged in a tree."""
    lines.context.addFile(binary)
    name = os.path.basename(binary)

    def shipped() -> str:
        path = SparkFiles.get(name)
        if not os.access(path, os.X_OK):
            os.chmod(path, 0o755)
        return path

    def of_partition(partition: Iterable[str]) -> list[bytes]:
        chunks = (line.encode() + b"\n" for line in partition)
        return [tagwise(shipped(), ["summarize", "--threads", "1", "-"], chunks)]

    def merge(first: bytes, second: bytes) -> bytes:
        with tempfile.NamedTemporaryFile() as file:
            file.write(second)
            file.flush()
            return tagwise(shipped(), ["merge", "-", file.name], [first])

    return lines.mapPartitions(of_partition).treeReduce(merge)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", help="JSON Lines files, as Spark names them")
    parser.add_argument("schema", type=Path, help="where the driver writes the schema")
    parser.add_argument("--binary", default="tagwise")
    parser.add_argument("--partitions", type=int, help="the least number of partitions")
    args, infer_flags = parser.parse_known_args()
    binary = shutil.which(args.binary) or parser.error(f"{args.binary} was not found")

    with SparkContext(appName="tagwise") as spark:
        summary = summarize(spark.textFile(args.input, args.partitions), os.path.abspath(binary))
    tagwise(binary, ["infer", "--summary", "-", "-o", str(args.schema), *infer_flags], [summary])


if __name__ == "__main__":
    main()
