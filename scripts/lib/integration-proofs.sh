# shellcheck shell=bash
# The proofs of scripts/interop that concern xspi_top, its integration files and the example SoC.
# shellcheck disable=SC2154 # That script sets root, tools, target and work.

bender_pin=0.28.2

proof_registers() {
  local compiler
  compiler=$(pypi systemrdl-compiler)
  PYTHONPATH=$root/scripts:$compiler python3 -B -m integration.registers "$root" "$work"
}

# Runs top_bench.v on the plain Verilog of xspi_top. Further arguments are parameters of that top.
run_top_bench() {
  local bus=$1 phy=$2 part=$3 flash=$root/sim/vpi/verilog language=(-g2005)
  shift 3
  if ((phy)); then
    # Icarus takes the models of the FPGA's cells less their string types, pulls and range checks.
    local families=(generic ecp5 xilinx7) cells=$work/cells
    rm -rf "$cells"
    cp -r "$root/sim/verilate/primitives/${families[phy]}" "$cells"
    sed -i -E 's/parameter +string/parameter/; /^ *(pullup|pulldown|.fatal) *\(/d' "$cells"/*.sv
    language=(-g2012 -Y .sv -y "$cells")
  fi
  "$root/scripts/verilog" "$work/xspi_top.v" "Bus=$bus" "Phy=$phy" ClockMHz=10 TimeoutMs=1 "$@"
  ln -sf "$target/debug/deps/libxspi_vpi.so" "$work/xspi.vpi"
  iverilog "${language[@]}" -L "$work" -m xspi -y "$flash" -I "$flash" -o "$work/top_bench.vvp" \
    "-Ptop_bench.Bus=$bus" "-Ptop_bench.Phy=$phy" "-Ptop_bench.Part=\"$part\"" \
    "$root/interop/benches/top_bench.v" "$work/xspi_top.v"
  vvp "$work/top_bench.vvp"
}

proof_verilog() {
  have iverilog || system_packages iverilog || die "this proof needs Icarus (iverilog)"
  need_yosys
  build_crates
  run_top_bench 2 0 W25Q256JV
  run_top_bench 4 0 IS25WX256-O
  run_top_bench 5 0 IS26KS512S
  run_top_bench 5 1 IS26KS512S
  run_top_bench 4 2 IS25WX256-O
  # The bench does leave the flash in a mode that needs the recovery.
  must_fail_with "RDATA is" run_top_bench 2 0 W25Q256JV RecoveryUs=0
  must_fail_with "Bus must be 0 to 5" "$root/scripts/verilog" "$work/bad.v" Bus=6
  must_fail_with "has no parameter 'bus'" "$root/scripts/verilog" "$work/bad.v" bus=2

  say "reading each top and PHY with Yosys's own front end"
  "$root/scripts/verilog" "$work/host.v" --top xspi_host --name plain
  "$root/scripts/verilog" "$work/ecp5.v" Phy=1 ConfigClock=1 --name plain
  "$root/scripts/verilog" "$work/xilinx7.v" Phy=2 ConfigClock=1 --name plain
  local read="hierarchy -check -top plain; proc; check -assert; design -reset"
  (cd "$work" && "$YOSYS" -q -p "
    read_verilog host.v; $read
    synth_ecp5 -run begin:coarse
    read_verilog ecp5.v; select -assert-count 1 t:USRMCLK; $read
    read_verilog -lib +/xilinx/cells_sim.v +/xilinx/cells_xtra.v
    read_verilog xilinx7.v; select -assert-count 1 t:STARTUPE2; $read")
}

proof_fusesoc() {
  local folder
  folder=$(pypi fusesoc)
  have make || system_packages make || die "FuseSoC needs make"
  need_yosys
  [[ ${YOSYS##*/} == yosys ]] || die "FuseSoC runs Yosys through Tcl, which needs a native build"
  fusesoc() (
    export PYTHONPATH=$folder PATH=${YOSYS%/*}:${VERILATOR%/*}:$PATH XDG_CACHE_HOME=$work/cache
    cd "$work" && "$folder/bin/fusesoc" --cores-root "$root/rtl" run --clean --work-root fusesoc "$@"
  )
  fusesoc --target lint xspi --Bus 5
  must_fail_with "ClockMHz must be" fusesoc --target lint xspi --ClockMHz 401
  fusesoc --target synth xspi --Phy 1 --ConfigClock 1 >"$work/fusesoc.log" ||
    { tail -n 20 "$work/fusesoc.log" && exit 1; }
  grep -qE '^ +[0-9]+ +USRMCLK' "$work/fusesoc/yosys.log" || die "the netlist has no USRMCLK"
}

proof_bender() {
  local bender=$tools/bender-$bender_pin/bin/bender cells=$root/sim/verilate/primitives
  if [[ ! -x $bender ]]; then
    say "building Bender $bender_pin from crates.io, which takes two minutes"
    CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --debug --locked bender \
      --version "$bender_pin" --root "${bender%/bin/*}"
  fi
  # As a user's project takes it. Verilator takes no path with a space from a list.
  local project phy=0 family
  project=$(mktemp -d)
  cp -r "$root/Bender.yml" "$root/rtl" "$(mkdir "$project/xspi" && echo "$project/xspi")"
  printf 'package: {name: user}\ndependencies: {xspi: {path: xspi}}\n' >"$project/Bender.yml"
  for family in generic ecp5 xilinx7; do
    "$bender" --dir "$project" script verilator --target "xspi_$family" >"$project/sources.f"
    "$VERILATOR" --lint-only -Wall --timescale 1ns/1ps -f "$project/sources.f" \
      "$cells/xspi_config_pins.sv" -y "$cells/$family" --top-module xspi_top -GPhy=$((phy++))
  done
  rm -rf "$project"
}

# Runs one test on firmware that a sed script has changed.
run_changed_firmware() {
  rm -rf "$work/firmware"
  cp -r "$root/examples/soc/firmware" "$work/firmware"
  sed -i "$2" "$work/firmware/main.c"
  SOC_FIRMWARE=$work/firmware "$root/examples/soc/run" "$1" --part IS25WX256 --out "$work/soc" \
    --max-waves 0 --shrink-time 0
}

proof_soc() {
  # Each of these firmwares reports success.
  if (($# == 0)); then
    must_fail_with "a slow read" run_changed_firmware boot '/xspi_enter_fastest_mode/d'
    must_fail_with "lost its record" run_changed_firmware warm_resets 's/counts.1. < counts.0./0/'
  fi
  "$root/examples/soc/run" --out "$work/soc" "$@"
}
