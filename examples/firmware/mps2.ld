MEMORY
{
    CODE (rx) : ORIGIN = 0x00000000, LENGTH = 4096K
    DATA (rw) : ORIGIN = 0x20000000, LENGTH = 4096K
}

ENTRY(reset)

SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text .text.* .rodata .rodata.*) . = ALIGN(4); } > CODE
    .data : { data_start = .; *(.data .data.*) . = ALIGN(4); data_end = .; } > DATA AT > CODE
    .bss : { *(.bss .bss.* COMMON) . = ALIGN(4); bss_end = .; } > DATA
    /DISCARD/ : { *(.ARM.exidx*) }
}

data_image = LOADADDR(.data);
stack_top = ORIGIN(DATA) + LENGTH(DATA);
