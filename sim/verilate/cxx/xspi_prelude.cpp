// Comes ahead of a design's evaluation code, in the same translation unit.
#include "xspi_context.h"

// Verilator's own is not known to throw, so the compiler would keep its scheduling loops ready to
// go on after each call.
#define VL_FATAL_MT xspi::fatal
