/* The link line defines flash_size and ram_size, and may define their origins. */
MEMORY {
  FLASH : ORIGIN = DEFINED(flash_origin) ? flash_origin : 0, LENGTH = flash_size
  RAM : ORIGIN = DEFINED(ram_origin) ? ram_origin : 0x20000000, LENGTH = ram_size
}
ENTRY(reset)
SECTIONS {
  .vectors : { KEEP(*(.vectors)) } > FLASH
  /* Apart, so that its size can be read off. */
  .prwb : { *libprwb.a:*(.text* .rodata* .data.rel.ro*) } > FLASH
  .text : { *(.text* .rodata*) } > FLASH
  .data : { data_start = .; *(.data*) data_end = .; } > RAM AT > FLASH
  .bss : { *(.bss* COMMON) bss_end = .; } > RAM
  /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}
data_load = LOADADDR(.data);
stack_top = ORIGIN(RAM) + LENGTH(RAM);
ASSERT(stack_top - bss_end >= 3K, "too little RAM is left for the stack")
