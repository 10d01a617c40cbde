// The example's sources. They follow those of rtl/xspi_top.f.
picorv32.vlt
${PICOSOC_RTL}/../picorv32.v
soc.sv
