/* Prints the tables of the scaled code as they stand in nutc.c, from the formula of docs/format/residual.md. */
#include <stdio.h>

enum { TABLES = 56, MAX_REACH = 127 };

static double weight(double mean, double a, int k) {
    double q = a / (a + k * k);
    return mean < 0.25 ? q * q : q * q * q;
}

/* Fills in where each pair of symbols starts, and then the escape. Returns how many entries that is. */
static int make_table(int c, int *starts) {
    double mean = (1 + ((c & 3) + 0.5) / 4) * (1 << (c >> 2)) / 1024;
    int reach = 8 + (int)(16 * mean);
    if (reach > MAX_REACH) reach = MAX_REACH;
    double lo = 0;
    double hi = 2 + 8 * mean * mean;
    double a = 0;
    double sum = 0;
    for (int round = 0; round < 20; round++) {
        double moment = 0;
        a = (lo + hi) / 2;
        sum = 1;
        for (int k = 1; k <= reach; k++) {
            sum += 2 * weight(mean, a, k);
            moment += k * (2 * weight(mean, a, k));
        }
        *(moment > mean * sum ? &hi : &lo) = a;
    }
    double tail = weight(mean, a, reach) * reach / 2;
    double unit = (65535 - (2 * reach + 1)) / (sum + tail);
    starts[reach] = 65536 - (1 + (int)(tail * unit));
    for (int k = reach; k > 0; k--) starts[k - 1] = starts[k] - 2 * (1 + (int)(weight(mean, a, k) * unit));
    return reach + 1;
}

static void print_array(const char *name, const int *values, int count) {
    printf("static const uint16_t %s[%d] = {", name, count);
    for (int i = 0; i < count; i++) printf("%s%d,", i % 19 ? "" : "\n    ", values[i]);
    printf("\n};\n");
}

int main(void) {
    static int starts[TABLES * (MAX_REACH + 1)];
    int offsets[TABLES + 1] = {0};
    for (int c = 0; c < TABLES; c++) offsets[c + 1] = offsets[c] + make_table(c, starts + offsets[c]);
    print_array("table_offsets", offsets, TABLES + 1);
    print_array("table_starts", starts, offsets[TABLES]);
    return 0;
}
