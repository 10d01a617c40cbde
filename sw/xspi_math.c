/* Arithmetic that a compiler would leave to libgcc, whose code is in the flash. */
#include "xspi_private.h"

XSPI_SHARED uint32_t xspi_multiply(uint32_t left, uint32_t right) {
    uint32_t product = 0;
    for (; right != 0; left <<= 1, right >>= 1) {
        if (XSPI_BIT(right, 0)) product += left;
    }
    return product;
}

/* Rounds down. A divisor of 0 gives 0. The dividend must be below 2^31. */
XSPI_SHARED uint32_t xspi_divide(uint32_t dividend, uint32_t divisor) {
    uint32_t quotient = 0, bit = 1;
    if (divisor == 0) return 0;
    for (; divisor < dividend; divisor <<= 1) bit <<= 1;
    for (; bit != 0; divisor >>= 1, bit >>= 1) {
        if (dividend >= divisor) {
            dividend -= divisor;
            quotient |= bit;
        }
    }
    return quotient;
}

XSPI_SHARED uint32_t xspi_min(uint32_t left, uint32_t right) {
    return left < right ? left : right;
}
