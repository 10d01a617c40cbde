/* The firmware runs in place from the window, apart from the flash driver. */

ENTRY(start)

MEMORY {
    ram (rwx) : ORIGIN = 0x00000000, LENGTH = 32K
    flash (rx) : ORIGIN = 0x60000000, LENGTH = 256K
}

SECTIONS {
    .text : {
        image_start = .;
        KEEP(*(.start))
        *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
        . = ALIGN(4);
    } > flash

    /* start.S copies this from the flash. */
    .ram : {
        ram_start = .;
        KEEP(*(.copy))
        *(.xspi_ram.*)
        *(.data .data.* .sdata .sdata.*)
        . = ALIGN(4);
        ram_end = .;
    } > ram AT > flash
    ram_load = LOADADDR(.ram);

    /* The image ends with a version, which only the checksum reads. stamp.py appends that. */
    .version : {
        LONG(1)
        image_end = .;
    } > flash

    .bss (NOLOAD) : {
        bss_start = .;
        *(.bss .bss.* .sbss .sbss.* COMMON)
        . = ALIGN(4);
        bss_end = .;
    } > ram

    stack_top = ORIGIN(ram) + LENGTH(ram);
    ASSERT(stack_top - bss_end >= 2K, "under 2 KiB of RAM is left for the stack")
}
