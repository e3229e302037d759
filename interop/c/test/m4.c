/* Starts a program on qemu's mps2-an386, a Cortex-M4 board. Its files are the host's, by semihosting. */
#include <stdint.h>
#include <stdlib.h>

/* m4.ld places these. */
extern volatile uint32_t coprocessor_access;
extern volatile struct {
    uint32_t control, value, reload;
} timer;
extern char stack_top[];

void initialise_monitor_handles(void);
int main(int argc, char **argv);
uint32_t instructions(void);
void reset(void);

/* Under `-icount shift=0` an instruction takes 1 ns, and the timer counts down every 40 ns. */
uint32_t instructions(void) { return (UINT32_MAX - timer.value) * 40; }

void reset(void) {
    coprocessor_access |= 0xFU << 20; /* the floating-point unit */
    timer.reload = timer.value = UINT32_MAX;
    timer.control = 1;
    initialise_monitor_handles();
    exit(main(0, NULL));
}

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, abort, abort}};
