// The sources of xspi_top with the generic PHY, in compile order. For an FPGA's PHY, read its list
// in phy/ after this one.
-F xspi_host.f
top/xspi_top_pkg.sv
top/xspi_top.sv
