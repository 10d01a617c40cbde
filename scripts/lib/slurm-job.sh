#!/usr/bin/env bash
# The batch script that scripts/nightly submits. Slurm runs a copy, so it stands alone.
#
#   slurm-job.sh shard OUT COUNT OFFSET [ARGUMENT OF `run`]...
#   slurm-job.sh merge OUT COUNT [BASELINE]
set -euo pipefail
role=$1 out=$2 count=$3
shift 3

if [[ $role == shard ]]; then
  index=$(($1 + SLURM_ARRAY_TASK_ID))
  shift
  exec "$out/bench" run --shard "$index/$count" --out "$out/shards/$index" "$@"
fi
shards=()
for ((index = 1; index <= count; index++)); do
  shards+=("$out/shards/$index")
done
baseline=${1:-}
if [[ -n $baseline && ! -f $baseline && ! -f $baseline/results.json ]]; then
  echo "warning: the baseline $baseline has gone since the submission" >&2
  baseline=''
fi
# A lost node costs its share and the pass, but not the report.
exec "$out/bench" merge --partial --out "$out" ${baseline:+--baseline="$baseline"} "${shards[@]}"
