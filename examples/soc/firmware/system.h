/* The SoC's memory map, as rtl/soc.sv decodes it, and its system registers. */
#ifndef SYSTEM_H
#define SYSTEM_H

#define CLOCK_MHZ 100
#define CONTROL_BASE 0x40000000
#define WINDOW_BASE 0x60000000
#define WINDOW_SIZE 0x10000000

/* Reads how the board wires the flash, as an xspi_bus. */
#define SYSTEM_WIRING 0x50000000
/* A write stops the clocks for that many microseconds. */
#define SYSTEM_SLEEP 0x50000004
/* The outcome of the step that is ending. */
#define SYSTEM_RESULT 0x50000008
/* The step that begins. */
#define SYSTEM_STEP 0x5000000C

#define STEP_COPY 1
#define STEP_ATTACH 2
#define STEP_CHECKSUM 3
#define STEP_ERASE 4
#define STEP_PROGRAM 5
#define STEP_DONE 6
#define STEP_BAD_IMAGE 7
#define STEP_DRIVER_ERROR 8

#endif
