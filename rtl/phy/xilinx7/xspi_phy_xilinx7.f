// The 7-series PHY's sources, in compile order. They come after those of xspi_host.f.
../fpga/xspi_pipe.sv
../fpga/xspi_fpga_capture.sv
../fpga/xspi_fpga_launch.sv
xspi_xilinx7_oddr.sv
xspi_phy_xilinx7.sv
