// The ECP5 PHY's sources, in compile order. They come after those of xspi_host.f.
../fpga/xspi_pipe.sv
../fpga/xspi_fpga_capture.sv
../fpga/xspi_fpga_launch.sv
xspi_ecp5_taps.sv
xspi_phy_ecp5.sv
