/* Writes a .nutc stream, as a logger would to an SD card or a serial port.
 * Here the sensor is standard input, as 16-bit samples, and the card is standard output.
 *
 *     record RATE MAX_ERROR < signal.raw > signal.nutc
 */
#include <stdio.h>
#include <stdlib.h>

#include "nutc.h"

enum { FRAMES = 256 };

static nutc_codec codec;
static nutc_channel channel;
static uint8_t bytes[512];

static void store(nutc_status status, const size_t *size) {
    if (status == NUTC_OK && fwrite(bytes, 1, *size, stdout) == *size && fflush(stdout) == 0) return;
    fprintf(stderr, "record: %s\n", status == NUTC_OK ? "cannot write" : nutc_explain(status));
    exit(1);
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: record RATE MAX_ERROR < signal.raw > signal.nutc\n", stderr);
        return 2;
    }
    nutc_format format = {.rate = strtod(argv[1], NULL), .channels = 1, .bits = 16};
    format.max_error = (uint32_t)strtoul(argv[2], NULL, 10);
    size_t size = 0;
    store(nutc_self_test(), &size);
    store(nutc_start_encoder(&codec, &channel, &format), &size);
    size = sizeof bytes;
    store(nutc_write_header(&codec, bytes, &size), &size);

    int16_t sensed[FRAMES];
    for (size_t count; (count = fread(sensed, sizeof *sensed, FRAMES, stdin)) > 0;) {
        int32_t samples[FRAMES];
        for (size_t i = 0; i < count; i++) samples[i] = sensed[i];
        for (size_t done = 0; done < count;) { /* a record takes as many frames as fit */
            size_t frames = count - done;
            size = sizeof bytes;
            store(nutc_write_record(&codec, samples + done, &frames, bytes, &size), &size);
            done += frames;
        }
    }
    size = sizeof bytes;
    store(nutc_write_end(&codec, bytes, &size), &size);
    return 0;
}
