/* nutc for small devices: integer samples, losslessly or within a maximum error.
 *
 * Freestanding C99. Nothing is allocated and no global changes: all state is in a
 * nutc_codec and its nutc_channels, which the caller owns. docs/c.md is the manual.
 *
 * Samples are interleaved, and a frame is one sample of each channel. A size_t that is
 * passed by pointer goes in as what there is (or is room for), and comes out as what was
 * used. After a failure that is 0, unless the function says otherwise.
 */
#ifndef NUTC_H
#define NUTC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define NUTC_MAX_CHANNELS 1024
#define NUTC_MAX_ORDER 32
#define NUTC_MAX_SAMPLES (1UL << 20) /* in one packet */

typedef enum {
    NUTC_OK,
    NUTC_END,         /* the stream is complete */
    NUTC_MORE,        /* the input stops short: call again with more of it */
    NUTC_ARGUMENT,    /* a setting is out of range, or the codec was not started for this */
    NUTC_RANGE,       /* a sample does not fit the format's bits */
    NUTC_NO_ROOM,     /* a buffer, or the array of channels, is too small */
    NUTC_UNSUPPORTED, /* the stream needs the Go decoder */
    NUTC_DAMAGED,     /* the bytes are not what an encoder wrote */
    NUTC_MISMATCH,    /* the samples are not the encoder's: a packet was changed or lost */
    NUTC_WAITING,     /* the packet continues a block that cannot be decoded */
    NUTC_GAP,         /* records are missing, and the position has moved past them */
    NUTC_RESTART,     /* the stream is cut off, and another starts here */
    NUTC_ARITHMETIC   /* this build does not compute as the format requires */
} nutc_status;

/* The first three fields are required. In the others, 0 is the default. */
typedef struct {
    double rate;        /* frames a second */
    uint32_t channels;  /* 1 to NUTC_MAX_CHANNELS */
    uint32_t bits;      /* of a sample with its sign, 4 to 32 */
    uint32_t max_error; /* 0 is lossless */
    uint32_t refresh;   /* frames between fresh starts: 1 makes every packet independent */
    uint32_t order;     /* 1 to NUTC_MAX_ORDER: lower is faster */
    double forgetting;  /* 0.9 to 1 */
} nutc_format;

/* What follows, down to nutc_channel, is private. It is here for its size. */

typedef struct {
    uint64_t low, span;
    uint8_t *bytes; /* NULL in a trial, which only counts */
    uint32_t size, need, room;
} nutc_range_encoder;

typedef struct {
    uint64_t offset, span;
    const uint8_t *next, *end;
} nutc_range_decoder;

typedef struct {
    float sum, difference, k, backward;
} nutc_stage;

typedef struct {
    double level, base;
    int64_t guess; /* in 256ths, less a half */
    float means[3], noise, inverse, variance, forecast, residual;
    float hint, cross, power, coupling;
    int32_t link;
    uint32_t age;
    nutc_stage stages[NUTC_MAX_ORDER];
} nutc_lattice;

typedef struct {
    nutc_range_encoder out;
    int64_t level; /* this and the spread are a block's opening */
    uint8_t spread;
} nutc_draft;

typedef int16_t nutc_vote; /* 16 * lean + age */

typedef struct {
    int64_t earlier[7], hint, move; /* the last index is the channel's */
    int64_t place, anchor;          /* the position and its slope, or the level and the bottom */
    int32_t weights[10], losses[4], run, earlier_run;
    uint32_t levels;
    int16_t fast, slow, last;
    uint16_t dither;
    int8_t earlier_move;
    uint8_t moves, fineness;
    bool sloped;
    nutc_vote by_past[20][5], by_run[29][3], by_guess[12][4], by_spread[8][9];
    nutc_vote by_last[6][5], by_slope[8][5], by_gap[5], by_length[5];
} nutc_delta;

/* The state of one channel: 1 KB, where pointers have 32 bits. */
typedef struct {
    union {
        struct {
            nutc_lattice lattice;
            nutc_draft draft;
        } linear;
        nutc_delta delta;
    } as;
    nutc_range_decoder in;
    int64_t step, index, origin;
    double unit, offset;
    int32_t sample;
    uint32_t check;
    uint16_t source, factor;
    uint8_t width, coder;
    bool started, calibrated;
} nutc_channel;

/* An encoder or a decoder. The caller may read the first four fields. */
typedef struct {
    nutc_format format;
    uint64_t position;  /* frames so far */
    uint8_t header[48]; /* an encoder's header payload, for nutc_start_decoder */
    size_t header_size;

    nutc_channel *channels;
    double bound;
    float forgetting;
    uint32_t flags, block_length, block_left, last_frames;
    uint32_t header_check, stream_check, check, opening_check;
    bool in_block, planned;
} nutc_codec;

/* Says what a status means, in a few words. */
const char *nutc_explain(nutc_status status);

/* Codes a known signal, and gives NUTC_ARITHMETIC unless every bit is as it should be.
 * Run it once for each compiler, set of flags and floating-point mode. */
nutc_status nutc_self_test(void);

/* ---- Packets, for a link of your own ---- */

/* Starts an encoder. `channels` is an array of format->channels, which it keeps. */
nutc_status nutc_start_encoder(nutc_codec *codec, nutc_channel *channels, const nutc_format *format);

/* Makes one packet, of as many of the *frames as fit in *size bytes. It stops before a frame
 * that is out of range. If it can take no frame it fails, and can be called again. */
nutc_status nutc_encode(nutc_codec *codec, const int32_t *samples, size_t *frames, uint8_t *packet, size_t *size);

/* Makes the next packet open a block, so that it needs no earlier one. */
void nutc_refresh(nutc_codec *codec);

/* Starts a decoder from a header payload. `channels` is an array of `count`, which it keeps.
 * If that is too few, codec->format says how many the stream has. */
nutc_status nutc_start_decoder(nutc_codec *codec, nutc_channel *channels, size_t count, const uint8_t *header,
                               size_t size);

/* Decodes and checks one packet. With NUTC_NO_ROOM, *frames is the room that it needs, and it
 * can be given again. After another failure, packets give NUTC_WAITING until one opens a block. */
nutc_status nutc_decode(nutc_codec *codec, const uint8_t *packet, size_t size, int32_t *samples, size_t *frames);

/* ---- A .nutc stream, for a file or a serial port: a header, records, and an end ---- */

/* This must come first, since the checksum of each record continues from its own. */
nutc_status nutc_write_header(nutc_codec *codec, uint8_t *bytes, size_t *size);
/* As nutc_encode. *size covers the whole record. */
nutc_status nutc_write_record(nutc_codec *codec, const int32_t *samples, size_t *frames, uint8_t *bytes, size_t *size);
nutc_status nutc_write_end(const nutc_codec *codec, uint8_t *bytes, size_t *size);

/* As nutc_start_decoder, from the start of a stream. */
nutc_status nutc_read_header(nutc_codec *codec, nutc_channel *channels, size_t count, const uint8_t *bytes,
                             size_t *size);
/* As nutc_decode, from the next record. Whatever the status, *size is how many bytes to drop
 * before the next call, so a reader that carries on gets past damage. */
nutc_status nutc_read_record(nutc_codec *codec, const uint8_t *bytes, size_t *size, int32_t *samples, size_t *frames);

/* ---- RTP datagrams, for `decoder serve --listen rtp://...` ---- */

typedef struct {
    const char *name; /* 1 to 128 bytes, by the rules of `encoder send --name` */
    uint32_t ssrc;    /* random, and new for each stream */
    uint64_t index;   /* starts as 0 */
} nutc_rtp;

/* Send this first, and again about every second, for a receiver that starts late. */
nutc_status nutc_rtp_describe(const nutc_codec *codec, const nutc_rtp *rtp, uint8_t *datagram, size_t *size);
/* As nutc_encode. *size covers the whole datagram, of which at most 1,452 bytes are used. */
nutc_status nutc_rtp_encode(nutc_codec *codec, nutc_rtp *rtp, const int32_t *samples, size_t *frames,
                            uint8_t *datagram, size_t *size);
/* Send this a few times, since any datagram may be lost. */
nutc_status nutc_rtp_end(const nutc_codec *codec, const nutc_rtp *rtp, uint8_t *datagram, size_t *size);

#ifdef __cplusplus
}
#endif

#endif
