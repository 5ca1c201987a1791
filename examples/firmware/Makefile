CC = arm-none-eabi-gcc
CFLAGS = -mcpu=cortex-m4 -mthumb -ffreestanding -O2 -Igenerated -MMD -MP
OBJECTS = $(patsubst %.c,%.o,main.c mps2.c $(wildcard generated/*.c generated/*/*.c))

firmware.elf: $(OBJECTS) mps2.ld
	$(CC) $(CFLAGS) -nostdlib -Tmps2.ld $(OBJECTS) -lgcc -o $@

# Make brings an included file up to date before anything else, so the code exists before a compiler starts.
generated/motegen.d: motegen.yaml Makefile node_modules/motegen/package.json
	npx motegen generate $< --out generated --agent --depfile $@
include generated/motegen.d

-include $(OBJECTS:.o=.d)
