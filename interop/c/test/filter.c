/* Turns files of 32-bit samples into .nutc streams and back, for the tests in ../cross. Under qemu the same
 * program runs on a Cortex-M4, and also says how many instructions the library took.
 *
 *     filter JOBS
 *
 * Each line of JOBS is one of these, and gets a line of output: its status, instructions, and the status in words.
 *
 *     encode IN OUT RATE CHANNELS BITS MAX_ERROR REFRESH ORDER FRAMES LIMIT
 *     decode IN OUT
 *     self-test
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nutc.h"

#ifdef CORTEX_M4
uint32_t instructions(void); /* in m4.c */
#else
static uint32_t instructions(void) { return 0; }
#endif

static nutc_codec codec;
static nutc_channel channels[NUTC_MAX_CHANNELS];
static int32_t samples[NUTC_MAX_SAMPLES];
static uint8_t bytes[1 << 22];
static unsigned long spent;

static char *word(void) { return strtok(NULL, " \n"); }
static uint32_t number(void) { return (uint32_t)strtoul(word(), NULL, 10); }

static nutc_status encode(FILE *in, FILE *out) {
    nutc_format f = {.rate = strtod(word(), NULL)};
    f.channels = number();
    f.bits = number();
    f.max_error = number();
    f.refresh = number();
    f.order = number();
    size_t most = number();
    size_t limit = number();
    size_t size = sizeof bytes;
    nutc_status status = nutc_start_encoder(&codec, channels, &f);
    if (status == NUTC_OK) status = nutc_write_header(&codec, bytes, &size);
    if (status != NUTC_OK) return status;
    fwrite(bytes, 1, size, out);

    size_t left = fread(samples, f.channels * sizeof *samples, NUTC_MAX_SAMPLES / f.channels, in);
    while (left > 0) {
        size_t frames = left < most ? left : most;
        size = limit;
        uint32_t start = instructions();
        status = nutc_write_record(&codec, samples + codec.position * f.channels, &frames, bytes, &size);
        spent += instructions() - start;
        if (status != NUTC_OK) return status;
        fwrite(bytes, 1, size, out);
        left -= frames;
    }
    size = sizeof bytes;
    status = nutc_write_end(&codec, bytes, &size);
    fwrite(bytes, 1, size, out);
    return status;
}

static nutc_status decode(FILE *in, FILE *out) {
    size_t total = fread(bytes, 1, sizeof bytes, in);
    size_t used = total;
    nutc_status status = nutc_read_header(&codec, channels, NUTC_MAX_CHANNELS, bytes, &used);
    while (status == NUTC_OK) {
        size_t size = total - used;
        size_t frames = NUTC_MAX_SAMPLES / codec.format.channels;
        uint32_t start = instructions();
        status = nutc_read_record(&codec, bytes + used, &size, samples, &frames);
        spent += instructions() - start;
        fwrite(samples, codec.format.channels * sizeof *samples, frames, out);
        used += size;
    }
    return status == NUTC_END ? NUTC_OK : status;
}

static FILE *open_file(const char *path, const char *mode) {
    FILE *file = fopen(path, mode);
    if (file) return file;
    perror(path);
    exit(1);
}

static nutc_status run(const char *verb) {
    if (strcmp(verb, "self-test") == 0) return nutc_self_test();
    FILE *in = open_file(word(), "rb");
    FILE *out = open_file(word(), "wb");
    nutc_status status = strcmp(verb, "encode") == 0 ? encode(in, out) : decode(in, out);
    fclose(in);
    fclose(out);
    return status;
}

int main(int argc, char **argv) {
    FILE *jobs = open_file(argc > 1 ? argv[1] : "jobs", "r");
    for (char line[256]; fgets(line, sizeof line, jobs); spent = 0) {
        nutc_status status = run(strtok(line, " \n"));
        printf("%d %lu %s\n", (int)status, spent, nutc_explain(status));
    }
    fclose(jobs);
    return 0;
}
