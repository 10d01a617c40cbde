# Edalize's Yosys script for xspi.core. Its own reads the sources with read_verilog, which does not
# take this SystemVerilog. So its calls are gathered here into the arguments of one read_slang.

set arguments {-D SYNTHESIS}
proc read_verilog {args} {lappend ::arguments [lindex $args end]}
proc verilog_defaults {add args} {lappend ::arguments {*}$args}
proc verilog_defines {args} {lappend ::arguments {*}$args}
proc chparam {set name value module} {lappend ::arguments -G $name=$value}
proc synth_ecp5 {args} {yosys synth_ecp5 {*}$args}

source edalize_yosys_procs.tcl
set_defines
set_incdirs
read_files
set_params

yosys read_slang -j 1 --top $top {*}$arguments
# The empty cells give way to Yosys's own.
yosys delete =A:blackbox
synth $top
yosys write_json $name.json
