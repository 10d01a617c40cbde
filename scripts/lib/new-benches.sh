# shellcheck shell=bash
# The proofs of scripts/interop that start from `xspi-cosim new`. It sets the variables they use.
# shellcheck disable=SC2154

# The benches depend on a snapshot of the checkout by its git URL, and share one build of it.
# XSPI_CRATES may name another source.
need_crates() {
  need_program
  crates=${XSPI_CRATES:-$(snapshot "$work/snapshot")}
}

in_bench() {
  local folder=$1
  shift
  [[ -f $folder/Cargo.lock ]] || cp "$root/Cargo.lock" "$folder"
  (cd "$folder" && CARGO_TARGET_DIR=$work/benches cargo run --quiet -- "$@")
}

# Writes a bench for the module in $work/new/TOP.v, and adds what interop/controllers has for it.
new_bench() {
  local top=$1 additions=$root/interop/controllers/$1.toml
  shift
  say "writing a bench for $top"
  "$program" new "$work/new/$top" --top "$top" "$work/new/$top.v" --crates "$crates" "$@" >/dev/null
  [[ ! -f $additions ]] || cat "$additions" >>"$work/new/$top/bench.toml"
}

# Runs the smoke suite, which may fail, and notes what it finds.
judge() {
  local folder=$work/new/$1 status=0
  in_bench "$folder" run --max-waves 0 --shrink-time 0 --measure-capture none \
    >"$folder/log" 2>&1 || status=$?
  if ((status > 1)); then
    cat "$folder/log"
    exit 1
  fi
  tail -n 1 "$folder/log"
  python3 "$root/interop/controllers/findings.py" "$folder/out/results.json" |
    sed "s/^/$1 /" >>"$work/new/findings.txt"
}

proof_new() {
  local name folder python_path=
  need_crates
  rm -rf "$work/new"
  mkdir "$work/new"
  cp "$PICOSOC_RTL/spimemio.v" "$work/new"
  for name in migen litex litespi; do
    folder=$(pypi "$name" --no-deps)
    python_path+=${python_path:+:}$folder
  done
  PYTHONPATH=$python_path python3 -B "$root/interop/controllers/litespi_cores.py" "$work/new"

  new_bench spimemio --clock 20MHz --set QE=1 \
    --part={MX25L12845G,IS25LP080D,XT25F16F,W25Q128JV,MT25QL512,S25FL128L}
  sed -i 's/^pull_ups = .*/pull_ups = [1, 2, 3]/' "$work/new/spimemio/bench.toml"
  judge spimemio

  new_bench litespi_sdr
  judge litespi_sdr
  new_bench litespi_quad_io --part MX25L12845G --set QE=1
  judge litespi_quad_io
  new_bench litespi_ddr_ecp5
  judge litespi_ddr_ecp5

  new_bench litespi_ddr_xilinx7 --clock 100MHz
  must_fail_with "1 clock(s) late" in_bench "$work/new/litespi_ddr_xilinx7" run boot
  sed -i 's/^\[board\]/&\nflights = ["2 ns", "4 ns"]/' "$work/new/litespi_ddr_xilinx7/bench.toml"
  judge litespi_ddr_xilinx7

  if ! diff -u "$root/interop/controllers/findings.txt" "$work/new/findings.txt"; then
    say "error: the findings have changed; settle each from the datasheet in docs/interop.md"
    exit 1
  fi

  # The copy that scripts/install makes must have every crate that a bench needs.
  copy_bench_crates "$work/new/crates"
  "$program" new "$work/new/ahb_xip" --top ahb_xip "$root/sim/selftest/rtl/ahb_xip.sv" \
    --crates "$work/new/crates" >/dev/null
  cargo tree --quiet --manifest-path "$work/new/ahb_xip/Cargo.toml" >/dev/null
}

# Prints the tutorial's block of code with this number, counting from 1.
tutorial_block() {
  awk -v wanted="$1" '/^```/ { fences++; next } fences == 2 * wanted - 1' "$root/docs/tutorial.md"
}

proof_tutorial() {
  local line
  need_crates
  copy=$(mktemp -d)
  trap 'rm -rf "$copy"' EXIT
  cp "$PICOSOC_RTL/spimemio.v" "$copy"
  (cd "$copy" && "$program" new bench --top spimemio spimemio.v --crates "$crates")
  local bench=$copy/bench
  while IFS= read -r line; do
    grep -qxF -- "$line" "$bench/bench.toml" || die "the tutorial shows '$line', which new does not write"
  done < <(tutorial_block 2)
  in_bench "$bench" run

  tutorial_block 3 >>"$bench/bench.toml"
  must_fail_with "$(tutorial_block 4 | tail -n 1)" in_bench "$bench" run 'boot*'
  sed -i 's/0x28_0000/0x24_0000/' "$bench/bench.toml"
  must_fail_with "$(tutorial_block 5 | tail -n 1)" in_bench "$bench" run 'reset*'
  tutorial_block 6 >>"$bench/bench.toml"
  tutorial_block 7 >"$bench/src/main.rs"
  in_bench "$bench" run
  in_bench "$bench" run 'greeting*' --part "$root/examples/my-flash.toml" --set QE=1

  say "the bench that is written by hand"
  local example=$root/examples/spimemio
  cp -R "$example"/{build.rs,src} "$copy"
  while IFS= read -r line; do
    if [[ $line == *'{ path = '* ]]; then
      line=${line/'"../..'/\"$crates}
      [[ $crates != *://* ]] || line="${line%%\{*}{ git = \"$crates\" }"
    fi
    printf '%s\n' "$line"
  done <"$example/Cargo.toml" >"$copy/Cargo.toml"
  sed -n '/^\[profile.dev\]/,/opt-level/p' "$bench/Cargo.toml" >>"$copy/Cargo.toml"
  in_bench "$copy" run
}
