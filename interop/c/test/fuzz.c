/* A libFuzzer target whose seeds are .nutc streams. Checksums would stop nearly every change at the door, so
 * after reading the input as a stream it also takes the payloads out unchecked, and decodes those. */
#include <stdlib.h>
#include <string.h>

#include "nutc.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { CHANNELS = 16, SAMPLES = 8192, RECORDS = 16 };
static nutc_codec codec;
static nutc_channel channels[CHANNELS];
static int32_t samples[SAMPLES];

static void read_stream(const uint8_t *data, size_t size) {
    size_t used = size;
    if (nutc_read_header(&codec, channels, CHANNELS, data, &used) != NUTC_OK) return;
    for (int i = 0; i < RECORDS; i++) {
        size_t taken = size - used;
        size_t frames = SAMPLES / codec.format.channels;
        nutc_read_record(&codec, data + used, &taken, samples, &frames);
        if (taken > size - used) abort();
        used += taken;
    }
}

static size_t varint(const uint8_t *data, size_t size, size_t *at) {
    size_t v = 0;
    for (unsigned shift = 0; *at < size && shift < 28; shift += 7) {
        v |= (size_t)(data[*at] & 127) << shift;
        if (data[(*at)++] < 128) break;
    }
    return v;
}

static void read_payloads(const uint8_t *data, size_t size) {
    size_t at = 5;
    for (int i = 0; i < RECORDS; i++) {
        if (i > 0) varint(data, size, &at); /* the position */
        size_t length = varint(data, size, &at);
        if (length == 0 || at + length > size) return;
        uint8_t *payload = malloc(length); /* so that the sanitizer knows where it ends */
        memcpy(payload, data + at, length);
        if (i == 0) {
            nutc_start_decoder(&codec, channels, CHANNELS, payload, length);
        } else {
            size_t frames = SAMPLES / codec.format.channels;
            /* A check can pass by chance, so the next packet must be safe after any that was decoded. */
            if (nutc_decode(&codec, payload, length, samples, &frames) == NUTC_MISMATCH) codec.in_block = true;
        }
        free(payload);
        if (!codec.channels) return;
        at += length + 7; /* a checksum, and the next record's sync and kind */
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    read_stream(data, size);
    read_payloads(data, size);
    return 0;
}
