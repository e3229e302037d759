/* The memory of qemu's mps2-an386. qemu loads the data and clears the rest, so the program need not. */
ENTRY(reset)
coprocessor_access = 0xE000ED88;
timer = 0x40000000;
stack_top = 0x22000000;
_fini = 0;

SECTIONS {
    .text 0 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
    .ARM.exidx : { *(.ARM.exidx*) }
    .data 0x21000000 : { *(.data*) }
    .bss : { *(.bss*) *(COMMON) }
    end = .;
}
