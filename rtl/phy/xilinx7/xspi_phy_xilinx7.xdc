# Constraints for xspi_phy_xilinx7 with the flash clock on a pad, under the port names of xspi_top.
#
# Add PACKAGE_PIN and IOSTANDARD for your board, with all pins in one bank. clk_i and clk90_i must
# come from one MMCM or PLL, so that Vivado times the path between them. This file has not been read
# by Vivado: check its warnings for a name that matched nothing.

# The flash's input setup and hold times in ns, each with the skew between the board's traces added.
set xspi_setup 2.0
set xspi_hold 2.0

set xspi_phy [get_cells -hierarchical -filter {ORIG_REF_NAME == xspi_phy_xilinx7 || REF_NAME == xspi_phy_xilinx7}]
set xspi_dq [get_ports {flash_dq[*]}]

set_property SLEW FAST [get_ports {flash_sck* flash_dq[*] flash_cs_n*}]
# DQS must rest low while the flash leaves it alone.
set_property PULLTYPE PULLDOWN [get_ports -quiet flash_dqs]

# Keeps these delay cells with their own IDELAYCTRL.
set_property IODELAY_GROUP xspi [get_cells -hierarchical -filter "NAME =~ $xspi_phy/* && REF_NAME =~ IDELAY*"]

# The undivided DDR clock is the worst case: an edge a quarter period on each side of every change.
create_generated_clock -name flash_sck -divide_by 1 -source [get_pins $xspi_phy/g_pad_clock.u_sck/u_oddr/C] [get_ports flash_sck]
set_output_delay -clock flash_sck -max $xspi_setup $xspi_dq
set_output_delay -clock flash_sck -min -$xspi_hold $xspi_dq
set_output_delay -clock flash_sck -clock_fall -add_delay -max $xspi_setup $xspi_dq
set_output_delay -clock flash_sck -clock_fall -add_delay -min -$xspi_hold $xspi_dq

# These are in I/O registers too, and software sets their times in whole clocks.
set_false_path -to [get_ports -quiet {flash_cs_n* flash_reset_n flash_wp_n}]
# CHIP*_CAPTURE places the sampling of these, by training.
set_false_path -from [get_ports -quiet {flash_dq[*] flash_dqs}]

# The calibration is asynchronous at both ends.
set_false_path -to [get_pins $xspi_phy/u_calibration/RST]
set_false_path -to [get_pins $xspi_phy/u_calibrated/meta_q_reg*/D]
