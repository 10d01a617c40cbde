# Constraints for xspi_phy_xilinx7 with ConfigClock, under the port names of xspi_top.
#
# Add PACKAGE_PIN and IOSTANDARD for FCS_B and D00 to D03 of your package. CCLK has no port. clk_i and
# clk90_i must come from one MMCM or PLL. This file has not been read by Vivado: check its warnings
# for a name that matched nothing.

set xspi_phy [get_cells -hierarchical -filter {ORIG_REF_NAME == xspi_phy_xilinx7 || REF_NAME == xspi_phy_xilinx7}]

set_property SLEW FAST [get_ports {flash_dq[*] flash_cs_n*}]

# Keeps these delay cells with their own IDELAYCTRL.
set_property IODELAY_GROUP xspi [get_cells -hierarchical -filter "NAME =~ $xspi_phy/* && REF_NAME =~ IDELAY*"]

# Vivado's timing ends at USRCCLKO, so it cannot judge the clock against the data. docs/phys.md does
# that sum, with this much for the way to the cell.
set_max_delay -datapath_only -from [get_cells $xspi_phy/u_launch/g_config_clock.u_sck/u_*/*_q_reg*] -to [get_pins $xspi_phy/g_config_clock.u_startup/USRCCLKO] 3.0
set_false_path -to [get_ports {flash_dq[*] flash_cs_n*}]
# CHIP*_CAPTURE places the sampling of these, by training.
set_false_path -from [get_ports {flash_dq[*]}]

# The calibration is asynchronous at both ends, and a synchroniser releases the reset into clk90_i.
set_false_path -to [get_pins $xspi_phy/u_calibration/RST]
set_false_path -to [get_pins $xspi_phy/u_calibrated/meta_q_reg*/D]
set_false_path -to [get_pins $xspi_phy/u_launch/g_config_clock.u_sck/u_reset/*_q_reg*/CLR]
