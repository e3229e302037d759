# Builds the examples and the tests. A program of your own needs only nutc.c and nutc.h.
OUT ?= build
CFLAGS ?= -O2
STRICT = -std=c99 -Wall -Wextra -Werror -pedantic -Wconversion -Wshadow -Wdouble-promotion -fno-math-errno -I.
M4 = arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -Os

examples: $(OUT)/record $(OUT)/send

$(OUT):
	mkdir -p $@

$(OUT)/nutc.o: nutc.c nutc.h | $(OUT)
	$(CC) $(STRICT) $(CFLAGS) -ffreestanding -c $< -o $@

$(OUT)/%: examples/%.c $(OUT)/nutc.o
	$(CC) $(STRICT) $(CFLAGS) $^ -lm -o $@

$(OUT)/%: test/%.c $(OUT)/nutc.o
	$(CC) $(STRICT) $(CFLAGS) $^ -lm -o $@

$(OUT)/fuzz: test/fuzz.c nutc.c nutc.h | $(OUT)
	$(CC) $(STRICT) -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all $(filter %.c,$^) -o $@

$(OUT)/nutc-m4.o: nutc.c nutc.h | $(OUT)
	$(M4) $(STRICT) -ffreestanding -fstack-usage -c $< -o $@

$(OUT)/filter-m4: test/filter.c test/m4.c $(OUT)/nutc-m4.o test/m4.ld
	$(M4) $(STRICT) -DCORTEX_M4 --specs=rdimon.specs -nostartfiles $(filter-out %.ld,$^) -T test/m4.ld -o $@

# The library alone, with all that it takes from the compiler's own: what it adds to a program's flash.
$(OUT)/alone-m4: $(OUT)/nutc-m4.o
	$(M4) -nostartfiles -Wl,--entry=nutc_self_test $< -o $@

.PHONY: examples
