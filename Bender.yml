# docs/integration.md describes the top level, xspi_top. The sources are those of rtl/'s .f lists.
package:
  name: xspi

export_include_dirs:
  - rtl

sources:
  - rtl/xspi_regs_pkg.sv
  - rtl/xspi_pkg.sv
  - rtl/xspi_recovery_pkg.sv
  - rtl/phy/xspi_loop_delay.sv
  - rtl/phy/xspi_sync.sv
  - rtl/tech/xspi_tech_clock_mux.sv
  - rtl/tech/xspi_tech_oddr.sv
  - rtl/tech/xspi_tech_sck.sv
  - rtl/phy/generic/xspi_capture.sv
  - rtl/phy/generic/xspi_pads.sv
  - rtl/phy/generic/xspi_phy_generic.sv
  - rtl/xspi_arbiter.sv
  - rtl/xspi_axil_port.sv
  - rtl/xspi_command.sv
  - rtl/xspi_control.sv
  - rtl/xspi_core.sv
  - rtl/xspi_divider.sv
  - rtl/xspi_engine.sv
  - rtl/xspi_fifo.sv
  - rtl/xspi_host.sv
  - rtl/xspi_hyperbus.sv
  - rtl/xspi_idle.sv
  - rtl/xspi_irq.sv
  - rtl/xspi_packer.sv
  - rtl/xspi_page_stall.sv
  - rtl/xspi_read_watch.sv
  - rtl/xspi_recovery.sv
  - rtl/xspi_regs.sv
  - rtl/xspi_sequencer.sv
  - rtl/xspi_settings.sv
  - rtl/xspi_shifter.sv
  - rtl/xspi_stream.sv
  - rtl/xspi_strobe_select.sv
  - rtl/xspi_window_read.sv
  - rtl/xspi_window_timer.sv
  - rtl/xspi_window_write.sv
  - rtl/top/xspi_top_pkg.sv
  - rtl/top/xspi_top.sv

  - target: any(xspi_ecp5, xspi_xilinx7)
    files:
      - rtl/phy/fpga/xspi_pipe.sv
      - rtl/phy/fpga/xspi_fpga_capture.sv
      - rtl/phy/fpga/xspi_fpga_launch.sv

  - target: xspi_ecp5
    files:
      - rtl/phy/ecp5/xspi_ecp5_taps.sv
      - rtl/phy/ecp5/xspi_phy_ecp5.sv

  - target: xspi_xilinx7
    files:
      - rtl/phy/xilinx7/xspi_xilinx7_oddr.sv
      - rtl/phy/xilinx7/xspi_phy_xilinx7.sv
