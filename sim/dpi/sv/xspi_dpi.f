// The flash modules. Paths start at this file's folder, as with Verilator's -F.
+incdir+.
xspi_dpi_pkg.sv
xspi_flash.sv
hyperflash.sv
