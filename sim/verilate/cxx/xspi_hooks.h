// Included ahead of every Verilator source. It replaces the run-time library's printing and
// aborting with the functions of xspi_hooks.cpp.
#pragma once

#define VL_TIME_CONTEXT
#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_PRINTF xspi_printf

int xspi_printf(const char* format, ...);
