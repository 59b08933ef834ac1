#!/usr/bin/env bash
# Runs the job on two executors on loopback. Opt-in: it downloads Spark (456 MB) and needs Java 17.
set -euo pipefail
source "$(dirname "$0")/../../.ci/tools.sh"
cd "$repository"

need_binary
binary=$TAGWISE_BINARY
need_python pyspark==4.3.0 mypy==1.19.1
mypy --strict examples/spark
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
PYTHONPATH=benches python -c "import generators as g, pathlib; g.write_lines(pathlib.Path('$scratch/events.jsonl'), g.event, 20 * g.MB)"

export SPARK_LOCAL_IP=127.0.0.1 SPARK_LOCAL_HOSTNAME=localhost PYSPARK_PYTHON=$tools/python/bin/python
SPARK_HOME=$(python -c 'import pyspark; print(pyspark.__path__[0])')
export SPARK_HOME
submit() {
    spark-submit --master 'local-cluster[2,1,1024]' --conf spark.ui.enabled=false --conf spark.log.level=ERROR \
        --conf spark.driver.host=127.0.0.1 --conf spark.driver.bindAddress=127.0.0.1 \
        examples/spark/tagwise_spark.py "$scratch/events.jsonl" "$@" --partitions 7
}

fails_with() {
    if submit "$scratch/never.json" "${@:2}" >"$scratch/log" 2>&1; then
        echo "the job passed with ${*:2}" >&2
        exit 1
    fi
    grep -q "$1" "$scratch/log"
}

sed -i '2i {"type": ' "$scratch/events.jsonl"
submit "$scratch/cluster.json" --binary "$binary" --keep-summary "$scratch/kept" >"$scratch/log" 2>&1
grep -q 'skipped .*/events.jsonl:2:' "$scratch/log"
"$binary" infer "$scratch/events.jsonl" 2>/dev/null | cmp - "$scratch/cluster.json"
"$binary" infer --summary "$scratch/kept" | cmp - "$scratch/cluster.json"

fails_with "unexpected argument '--tihgt'" --binary "$binary" --tihgt

# Only executors pass --threads.
printf '#!/bin/sh\n[ "$2" = --threads ] && exit 3\nexec "%s" "$@"\n' "$binary" >"$scratch/failing"
chmod +x "$scratch/failing"
fails_with 'tagwise summarize exited with 3' --binary "$scratch/failing"
echo "spark: 3 passed, 0 failed"
