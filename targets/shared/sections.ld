/* The layout of a test image, for a target whose own script declares the regions CODE and DATA. */
ENTRY(reset)

SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text .text.*) *(.rodata .rodata.* .srodata .srodata.*) } > CODE
    .data : { *(.data .data.* .sdata .sdata.*) } > DATA
    .bss : { *(.bss .bss.* .sbss .sbss.* COMMON) } > DATA
    /DISCARD/ : { *(.ARM.exidx* .eh_frame) }
}

stack_top = ORIGIN(DATA) + LENGTH(DATA);
