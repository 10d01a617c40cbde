# shellcheck shell=bash
# Tries the xspi-cosim on PATH as someone with no checkout would, in the working directory.
# scripts/package runs it in a mount namespace of its own, and names the folders to hide.
set -euo pipefail

fail() {
  echo "try-installed: error: $*" >&2
  exit 1
}

for folder in "$@"; do
  [[ ! -d $folder ]] || mount --types tmpfs hidden "$folder"
  [[ -z $(ls -A "$folder" 2>/dev/null) ]] || fail "$folder is still in reach"
done

xspi-cosim run --out smoke
# The tour's scripts are compiled in.
xspi-cosim run command_tour --part XT25F16F --out tour
xspi-cosim completions bash >completions.bash
bash -n completions.bash

# Runs a command that must fail by the rule cs-setup, and keeps what it prints.
fails() {
  local status=0
  bash -c "$1" >printed || status=$?
  if ((status != 1)) || ! grep -qF 'error[cs-setup]' printed; then
    cat printed
    fail "'$1' should have raised cs-setup, and ended with status 1, not $status"
  fi
}

# No setting of the controller meets this part's chip-select setup time.
printf '%s\n' 'base = "MX25L12845G"' '[times]' 'tSLCH = "3 us"' >slow.toml
fails "xspi-cosim run random --part slow.toml --out failure"
cat printed
mapfile -t commands < <(sed -En 's/^  (rerun|short)  //p' printed)
((${#commands[@]} == 2)) || fail "the failure lacks its rerun or its short command"
for file in failure/{report.html,junit.xml,results.json} failure/waves/random-slow-1.{vcd,gtkw,sucl}; do
  [[ -s $file ]] || fail "the failure left no $file"
done
grep -q '<svg' failure/report.html || fail "the report has no timing diagram"
grep -q xspi_host.mem_ failure/waves/random-slow-1.gtkw || fail "the layout lacks the controller's ports"
for folder in "$@"; do
  ! grep -rlF -- "$folder" printed failure || fail "those files name $folder"
done
for command in "${commands[@]}"; do
  fails "$command"
done
