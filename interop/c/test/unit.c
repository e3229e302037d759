/* Tests what the API promises when things go wrong. ../cross tests the format against Go. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nutc.h"

#define CHECK(condition) check(condition, #condition, __LINE__)
static void check(bool holds, const char *condition, int line) {
    if (holds) return;
    fprintf(stderr, "unit.c:%d: %s\n", line, condition);
    exit(1);
}

enum { FRAMES = 100, CHANNELS = 3, SAMPLES = FRAMES * CHANNELS };
static nutc_codec encoder, decoder;
static nutc_channel sending[CHANNELS], receiving[CHANNELS];
static int32_t input[SAMPLES], output[SAMPLES];

typedef struct {
    uint8_t bytes[4096];
    size_t size;
} buffer;

static void start(void) {
    nutc_format format = {.rate = 100, .channels = CHANNELS, .bits = 12};
    memset(sending, 0xA5, sizeof sending); /* the caller need not clear them */
    memset(receiving, 0xA5, sizeof receiving);
    CHECK(nutc_start_encoder(&encoder, sending, &format) == NUTC_OK);
    CHECK(nutc_start_decoder(&decoder, receiving, CHANNELS, encoder.header, encoder.header_size) == NUTC_OK);
    for (int32_t i = 0; i < SAMPLES; i++) input[i] = i * i * 31 % (9 << i % CHANNELS * 3);
}

static void encode(buffer *packet) {
    size_t frames = FRAMES;
    packet->size = sizeof packet->bytes;
    CHECK(nutc_encode(&encoder, input, &frames, packet->bytes, &packet->size) == NUTC_OK && frames == FRAMES);
}

static nutc_status decode(const buffer *packet) {
    size_t frames = FRAMES;
    nutc_status status = nutc_decode(&decoder, packet->bytes, packet->size, output, &frames);
    CHECK(status == NUTC_OK ? frames == FRAMES && memcmp(input, output, sizeof input) == 0 : frames == 0);
    return status;
}

static void bad_formats_are_refused(void) {
    static const nutc_format formats[] = {
        {0, 1, 16, 0, 0, 0, 0}, {1, 0, 16, 0, 0, 0, 0},  {1, 1025, 16, 0, 0, 0, 0}, {1, 1, 3, 0, 0, 0, 0},
        {1, 1, 33, 0, 0, 0, 0}, {1, 1, 16, 0, 0, 33, 0}, {1, 1, 16, 0, 0, 0, 0.5}};
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        buffer packet = {.size = sizeof packet.bytes};
        size_t frames = 1;
        CHECK(nutc_start_encoder(&encoder, sending, &formats[i]) == NUTC_ARGUMENT);
        CHECK(nutc_encode(&encoder, input, &frames, packet.bytes, &packet.size) == NUTC_ARGUMENT);
    }
    start();
    CHECK(nutc_start_decoder(&decoder, receiving, 2, encoder.header, encoder.header_size) == NUTC_NO_ROOM);
    CHECK(decoder.format.channels == CHANNELS);
    CHECK(nutc_start_decoder(&decoder, receiving, CHANNELS, encoder.header, encoder.header_size - 1) == NUTC_DAMAGED);
}

/* Each buffer is allocated at its limit, so that the address sanitizer sees any byte beyond. */
static void every_limit_is_kept(void) {
    start();
    for (size_t limit = 1; limit < 400; limit++) {
        uint8_t *packet = malloc(limit);
        size_t frames = FRAMES;
        size_t size = limit;
        if (limit % 7 == 0) nutc_refresh(&encoder);
        nutc_status status = nutc_encode(&encoder, input, &frames, packet, &size);
        if (status == NUTC_OK) {
            CHECK(size <= limit && (frames == FRAMES || size + 16 > limit));
            CHECK(nutc_decode(&decoder, packet, size, output, &frames) == NUTC_OK);
            CHECK(memcmp(input, output, frames * CHANNELS * sizeof *input) == 0);
        } else {
            CHECK(status == NUTC_NO_ROOM && limit < 24 && frames == 0 && size == 0);
        }
        free(packet);
    }
}

static void a_sample_out_of_range_ends_the_packet(void) {
    start();
    buffer packet = {.size = sizeof packet.bytes};
    size_t frames = FRAMES;
    int32_t *bad = input + (size_t)40 * CHANNELS;
    bad[2] = 2048;
    CHECK(nutc_encode(&encoder, input, &frames, packet.bytes, &packet.size) == NUTC_OK && frames == 40);
    CHECK(nutc_decode(&decoder, packet.bytes, packet.size, output, &frames) == NUTC_OK);
    CHECK(nutc_encode(&encoder, bad, &frames, packet.bytes, &packet.size) == NUTC_RANGE && frames == 0);
    bad[2] = 2047;
    encode(&packet);
    CHECK(decode(&packet) == NUTC_OK);
}

static void a_loss_lasts_until_a_refresh(void) {
    start();
    buffer packet;
    encode(&packet);
    size_t frames = FRAMES - 1;
    CHECK(nutc_decode(&decoder, packet.bytes, packet.size, output, &frames) == NUTC_NO_ROOM && frames == FRAMES);
    CHECK(decode(&packet) == NUTC_OK);
    encode(&packet);
    encode(&packet);
    CHECK(decode(&packet) == NUTC_MISMATCH);
    encode(&packet);
    CHECK(decode(&packet) == NUTC_WAITING);
    nutc_refresh(&encoder);
    encode(&packet);
    CHECK(decode(&packet) == NUTC_OK);
}

/* Appends a header and three records, of which the first and the last open blocks. */
static void write_stream(buffer *stream, bool ends) {
    start();
    size_t size = sizeof stream->bytes - stream->size;
    CHECK(nutc_write_header(&encoder, stream->bytes + stream->size, &size) == NUTC_OK);
    for (int i = 0; i < (ends ? 4 : 3); i++) {
        size_t frames = FRAMES;
        stream->size += size;
        size = sizeof stream->bytes - stream->size;
        uint8_t *at = stream->bytes + stream->size;
        if (i == 2) nutc_refresh(&encoder);
        if (i < 3) CHECK(nutc_write_record(&encoder, input, &frames, at, &size) == NUTC_OK);
        if (i == 3) CHECK(nutc_write_end(&encoder, at, &size) == NUTC_OK);
    }
    stream->size += size;
}

/* Reads a stream as it comes, a byte at a time, and requires these statuses with their repeats left out. */
static void expect(const buffer *stream, const nutc_status *statuses, uint64_t position) {
    size_t used = stream->size;
    CHECK(nutc_read_header(&decoder, receiving, CHANNELS, stream->bytes, &used) == NUTC_OK);
    for (size_t arrived = used;;) {
        size_t size = arrived - used;
        size_t frames = FRAMES;
        nutc_status status = nutc_read_record(&decoder, stream->bytes + used, &size, output, &frames);
        used += size;
        if (status == NUTC_MORE && arrived++ < stream->size) continue;
        CHECK(status == *statuses || status == *++statuses);
        if (status == NUTC_END || status == NUTC_RESTART || status == NUTC_MORE) break;
    }
    CHECK(decoder.position == position);
}

static void a_reader_gets_past_damage(void) {
    buffer stream = {.size = 0};
    write_stream(&stream, true);
    expect(&stream, (nutc_status[]){NUTC_OK, NUTC_END}, 300);
    stream.bytes[100] ^= 1;
    expect(&stream, (nutc_status[]){NUTC_DAMAGED, NUTC_GAP, NUTC_WAITING, NUTC_GAP, NUTC_OK, NUTC_END}, 300);
    stream.size = 0;
    write_stream(&stream, false);
    expect(&stream, (nutc_status[]){NUTC_OK, NUTC_MORE}, 300);
    write_stream(&stream, true);
    expect(&stream, (nutc_status[]){NUTC_OK, NUTC_RESTART}, 300);
}

static bool spells(const buffer *b, const char *hex) {
    for (size_t i = 0; i < b->size; i++) {
        char *rest;
        if (strtoul(hex, &rest, 16) != b->bytes[i] || rest == hex) return false;
        hex = rest;
    }
    return *hex == 0;
}

/* This is the example of docs/format/rtp.md. */
static void datagrams_are_as_documented(void) {
    nutc_format format = {.rate = 8000, .channels = 1, .bits = 16, .max_error = 30, .refresh = 1};
    nutc_rtp rtp = {.name = "mic", .ssrc = 0x11223344};
    int32_t zeros[160] = {0};
    buffer b = {.size = sizeof b.bytes};
    CHECK(nutc_start_encoder(&encoder, sending, &format) == NUTC_OK);
    CHECK(nutc_rtp_describe(&encoder, &rtp, b.bytes, &b.size) == NUTC_OK);
    CHECK(spells(&b, "80 cc 00 0b 11 22 33 44 6e 75 74 63 00 00 20 00 00 01 00 03 6d 69 63 "
                     "82 01 01 00 10 01 00 00 01 0c 00 00 00 03 01 c0 7c c0 fe 82 02 bf de a3 04"));
    size_t frames = 160;
    CHECK(nutc_rtp_encode(&encoder, &rtp, zeros, &frames, b.bytes, &b.size) == NUTC_OK);
    CHECK(spells(&b, "80 60 00 00 00 00 00 00 11 22 33 44 a8 1b a9"));
    b.size = sizeof b.bytes;
    CHECK(nutc_rtp_encode(&encoder, &rtp, zeros, &frames, b.bytes, &b.size) == NUTC_OK);
    b.size = 15;
    CHECK(nutc_rtp_end(&encoder, &rtp, b.bytes, &b.size) == NUTC_NO_ROOM);
    b.size = 16;
    CHECK(nutc_rtp_end(&encoder, &rtp, b.bytes, &b.size) == NUTC_OK);
    CHECK(spells(&b, "81 cc 00 03 11 22 33 44 6e 75 74 63 02 c0 02 00"));
    rtp.name = "";
    CHECK(nutc_rtp_describe(&encoder, &rtp, b.bytes, &b.size) == NUTC_ARGUMENT);
}

int main(void) {
    CHECK(nutc_self_test() == NUTC_OK);
    bad_formats_are_refused();
    every_limit_is_kept();
    a_sample_out_of_range_ends_the_packet();
    a_loss_lasts_until_a_refresh();
    a_reader_gets_past_damage();
    datagrams_are_as_documented();
    return 0;
}
