/* The first instructions after reset. They are fetched from the flash. */

#include "system.h"

    .section .start, "ax"
    .globl start
start:
    la      sp, stack_top
    li      t0, SYSTEM_STEP
    li      t1, STEP_COPY
    sw      t1, 0(t0)

    /* A loop that runs from the flash makes the window seek twice for each word that it copies. So
     * it copies only itself, and does the rest from RAM. */
    la      a0, ram_start
    la      a1, ram_load
    la      a2, copy_end
    mv      s0, a1
    jalr    s0
    la      a2, ram_end
    call    copy

    la      a0, bss_start
    la      a2, bss_end
1:  sw      zero, 0(a0)
    addi    a0, a0, 4
    bltu    a0, a2, 1b

    call    main
2:  j       2b

    /* Copies words from a1 on to a0, up to a2. It runs at any address. */
    .section .copy, "ax"
copy:
    lw      t0, 0(a1)
    sw      t0, 0(a0)
    addi    a1, a1, 4
    addi    a0, a0, 4
    bltu    a0, a2, copy
    ret
    .balign 4
copy_end:
