/* nutc for small devices. It follows docs/format, and uses the names of those pages.
 *
 * Encoder and decoder run the same predictor, the lattice, on the same rounded samples, and
 * only the index of each error is sent. Both go frame by frame, with a range coder open on
 * every channel's track, so neither needs a buffer of its own. The sections build upwards:
 *
 *   arithmetic, checksums, fields, the range coder, the scaled code, the lattice,
 *   the delta coder, headers, encoding, decoding, the container, RTP, and the self-test.
 */
#include "nutc.h"

#include <float.h>

/* ---- Arithmetic ----
 *
 * One bit of difference in a prediction ruins the rest of a block, so every operation must be
 * rounded as IEEE 754 says, in the order written. What these lines miss, the self-test finds. */

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || __FINITE_MATH_ONLY__
#error "nutc.c needs exact floating point: compile it with -fno-fast-math"
#endif
#if (FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 16) || FLT_MANT_DIG != 24 || DBL_MANT_DIG != 53
#error "nutc.c needs IEEE 754 floats and doubles with no excess precision: on x86, use -msse2 -mfpmath=sse"
#endif

#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#pragma clang fp reassociate(off)
#elif defined(__GNUC__)
#pragma GCC optimize("fp-contract=off")
#else
#pragma STDC FP_CONTRACT OFF
#endif

#ifdef __GNUC__
#define SQRTF __builtin_sqrtf
#else
float sqrtf(float x);
#define SQRTF sqrtf
#endif

typedef char a_channel_fits_in_1_kb[sizeof(nutc_channel) <= 1024 || sizeof(void *) > 4 ? 1 : -1];
typedef char shifts_round_down[(-3 >> 1) == -2 ? 1 : -1];

typedef union {
    float value;
    uint32_t bits;
} float_bits;

typedef union {
    double value;
    uint64_t bits;
} double_bits;

static int64_t two_to(unsigned n) { return (int64_t)1 << n; }
static size_t least(size_t a, size_t b) { return a < b ? a : b; }
static uint64_t magnitude(int64_t v) { return v < 0 ? 0 - (uint64_t)v : (uint64_t)v; }
static uint64_t fold(int64_t v) { return v < 0 ? ~((uint64_t)v << 1) : (uint64_t)v << 1; }
static int64_t unfold(uint64_t u) { return u & 1 ? ~(int64_t)(u >> 1) : (int64_t)(u >> 1); }

static int64_t clamp(int64_t v, int64_t lowest, int64_t highest) {
    if (v < lowest) return lowest;
    return v > highest ? highest : v;
}

static int32_t clamp_to_bits(int64_t v, unsigned bits) {
    int32_t highest = (int32_t)(UINT32_C(0x7FFFFFFF) >> (32 - bits));
    return (int32_t)clamp(v, -highest - 1, highest);
}

/* These wrap modulo 2^64, so that no packet can cause an overflow. */
static int64_t plus(int64_t a, int64_t b) { return (int64_t)((uint64_t)a + (uint64_t)b); }
static int64_t minus(int64_t a, int64_t b) { return (int64_t)((uint64_t)a - (uint64_t)b); }
static int64_t times(int64_t a, int64_t b) { return (int64_t)((uint64_t)a * (uint64_t)b); }
static int64_t add_product(int64_t a, int64_t b, int64_t c) { return plus(a, times(b, c)); }

/* Divides to the nearest whole number. The step is odd, so there are no ties. */
static int64_t steps_in(int64_t v, int64_t step) {
    if (step == 1) return v;
    return (v < 0 ? v - step / 2 : v + step / 2) / step;
}

/* Counts binary digits. */
static unsigned digits(uint64_t v) {
#ifdef __GNUC__
    return v ? 64 - (unsigned)__builtin_clzll(v) : 0;
#else
    unsigned n = 0;
    for (; v; v >>= 1) n++;
    return n;
#endif
}

static void move_bytes(uint8_t *to, const uint8_t *from, size_t size) {
    if (to < from) {
        for (size_t i = 0; i < size; i++) to[i] = from[i];
    } else {
        while (size--) to[size] = from[size];
    }
}

/* ---- Checksums: CRC-32C ---- */

static uint32_t crc_nibbles(uint32_t c, unsigned count) {
    static const uint32_t table[16] = {0x00000000, 0x105EC76F, 0x20BD8EDE, 0x30E349B1, 0x417B1DBC, 0x5125DAD3,
                                       0x61C69362, 0x7198540D, 0x82F63B78, 0x92A8FC17, 0xA24BB5A6, 0xB21572C9,
                                       0xC38D26C4, 0xD3D3E1AB, 0xE330A81A, 0xF36E6F75};
    while (count--) c = c >> 4 ^ table[c & 15];
    return c;
}

static uint32_t crc(uint32_t c, const uint8_t *bytes, size_t size) {
    c = ~c;
    for (size_t i = 0; i < size; i++) c = crc_nibbles(c ^ bytes[i], 2);
    return ~c;
}

static uint32_t crc_sample(uint32_t c, int32_t sample) { return ~crc_nibbles(~c ^ (uint32_t)sample, 8); }

/* Multiplies modulo the CRC's polynomial. The top bit stands for 1. */
static uint32_t crc_times(uint32_t a, uint32_t b) {
    uint32_t product = 0;
    for (; a; a <<= 1) {
        if (a >> 31) product ^= b;
        b = b >> 1 ^ (b & 1 ? 0x82F63B78 : 0);
    }
    return product;
}

/* A packet's head has these two flags, and the check in its other 22 bits. */
#define OPENS (UINT32_C(1) << 23)
#define DETAILED (UINT32_C(1) << 22)
enum { HEAD_SIZE = 3 };

/* The check takes the channels one after another, but each has kept a CRC of its own. They can
 * be joined, since crc(c, n samples) is crc(0, those samples) + c * x^(32n). */
static uint32_t packet_check(const nutc_codec *codec, uint32_t head, const uint8_t *packet, size_t size, size_t frames) {
    uint32_t shift = UINT32_C(1) << 31;
    for (uint32_t power = crc_nibbles(shift, 8); frames; frames >>= 1) {
        if (frames & 1) shift = crc_times(shift, power);
        power = crc_times(power, power);
    }
    uint32_t c = head & OPENS ? codec->header_check : codec->check;
    c = crc(c ^ (head & (OPENS | DETAILED)), packet + HEAD_SIZE, size - HEAD_SIZE);
    for (size_t i = 0; i < codec->format.channels; i++) c = crc_times(shift, c) ^ codec->channels[i].check;
    return c;
}

/* ---- Fields: bits, varints and Golomb codes ----
 *
 * Past its end a writer only counts and a reader gives zeros, so callers check once, afterwards. */

typedef struct {
    uint8_t *bytes;
    size_t room, size;
    unsigned spare; /* bits of the last byte */
} writer;

typedef struct {
    const uint8_t *bytes;
    size_t size, used;
    unsigned spare;
    bool invalid;
} reader;

static writer write_to(uint8_t *bytes, size_t room) { return (writer){.bytes = bytes, .room = room}; }
static reader read_from(const uint8_t *bytes, size_t size) { return (reader){.bytes = bytes, .size = size}; }
static bool failed(const reader *r) { return r->invalid || r->used > r->size; }

static nutc_status written(const writer *w, size_t *size) {
    *size = w->size <= w->room ? w->size : 0;
    return *size ? NUTC_OK : NUTC_NO_ROOM;
}

static void put_bits(writer *w, uint64_t v, unsigned n) {
    while (n--) {
        if (w->spare == 0) {
            if (w->size < w->room) w->bytes[w->size] = 0;
            w->size++;
            w->spare = 8;
        }
        w->spare--;
        if (w->size <= w->room) w->bytes[w->size - 1] |= (uint8_t)((v >> n & 1) << w->spare);
    }
}

static uint64_t get_bits(reader *r, unsigned n) {
    uint64_t v = 0;
    while (n--) {
        if (r->spare == 0) {
            r->used++;
            r->spare = 8;
        }
        r->spare--;
        v = v << 1 | (r->used <= r->size && (r->bytes[r->used - 1] >> r->spare & 1));
    }
    return v;
}

static bool get_flag(reader *r) { return get_bits(r, 1); }

static void put_bytes(writer *w, const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) put_bits(w, bytes[i], 8);
}

static unsigned varint_size(uint64_t v) { return (digits(v | 1) + 6) / 7; }

static void put_varint(writer *w, uint64_t v) {
    for (; v > 127; v >>= 7) put_bits(w, v | 128, 8);
    put_bits(w, v, 8);
}

static uint64_t get_varint(reader *r) {
    uint64_t v = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        uint64_t byte = get_bits(r, 8);
        v |= (byte & 127) << shift;
        if (byte < 128) return v;
    }
    r->invalid = true;
    return 0;
}

static uint64_t reverse_bytes(uint64_t v, unsigned count) {
    uint64_t reversed = 0;
    for (; count--; v >>= 8) reversed = reversed << 8 | (v & 255);
    return reversed;
}

static void put_float(writer *w, double v) { put_varint(w, reverse_bytes((double_bits){.value = v}.bits, 8)); }
static double get_float(reader *r) { return (double_bits){.bits = reverse_bytes(get_varint(r), 8)}.value; }

static void put_golomb(writer *w, uint64_t v, unsigned k) {
    v += (uint64_t)two_to(k);
    put_bits(w, 0, digits(v) - 1 - k);
    put_bits(w, v, digits(v));
}

static uint64_t get_golomb(reader *r, unsigned k) {
    for (unsigned n = k; n < 62; n++) {
        if (get_flag(r)) return (uint64_t)(two_to(n) - two_to(k)) + get_bits(r, n);
    }
    r->invalid = true;
    return 0;
}

/* ---- The range coder ---- */

static void add_to_low(nutc_range_encoder *e, uint64_t amount) {
    e->low += amount;
    if (e->low >= amount || !e->bytes) return;
    for (uint32_t i = e->size; i > 0; i--) {
        if (++e->bytes[i - 1] != 0) break; /* the carry stops here */
    }
}

static void shift_out(nutc_range_encoder *e, unsigned count) {
    for (; count--; e->size++, e->low <<= 8) {
        if (e->bytes) e->bytes[e->size] = (uint8_t)(e->low >> 56);
    }
}

static void put_share(nutc_range_encoder *e, uint64_t unit, uint32_t start, uint32_t size) {
    add_to_low(e, unit * start);
    e->span = unit * size;
    if (e->span >> 32 == 0) {
        shift_out(e, 4);
        e->span <<= 32;
    }
}

/* Gives the most bytes that the message can have if it ends now. */
static uint32_t message_bound(const nutc_range_encoder *e) { return e->size + (72 - digits(e->span)) / 8; }

/* Ends on the number in the span that has the fewest bytes, since a decoder reads zeros after them. */
static void end_message(nutc_range_encoder *e) {
    unsigned count = 0;
    uint64_t rise = 0 - e->low;
    while (rise >= e->span) rise &= UINT64_MAX >> 8 * ++count;
    add_to_low(e, rise);
    shift_out(e, count);
    while (e->size > 0 && e->bytes[e->size - 1] == 0) e->size--;
}

static void shift_in(nutc_range_decoder *d, unsigned count) {
    while (count--) d->offset = d->offset << 8 | (d->next < d->end ? *d->next++ : 0U);
}

static void narrow(nutc_range_decoder *d, uint64_t unit, uint32_t start, uint32_t size) {
    d->offset -= unit * start;
    d->span = unit * size;
    if (d->span >> 32 == 0) {
        shift_in(d, 4);
        d->span <<= 32;
    }
}

static uint32_t peek(const nutc_range_decoder *d, unsigned bits) {
    uint64_t slot = d->offset / (d->span >> bits);
    return slot >> bits ? (UINT32_C(1) << bits) - 1 : (uint32_t)slot;
}

static void put_raw(nutc_range_encoder *e, uint64_t v, unsigned n) {
    while (n > 0) {
        unsigned t = n < 16 ? n : 16;
        n -= t;
        put_share(e, e->span >> t, (uint32_t)(v >> n) & ((UINT32_C(1) << t) - 1), 1);
    }
}

static uint64_t get_raw(nutc_range_decoder *d, unsigned n) {
    uint64_t v = 0;
    while (n > 0) {
        unsigned t = n < 16 ? n : 16;
        uint32_t piece = peek(d, t);
        narrow(d, d->span >> t, piece, 1);
        v = v << t | piece;
        n -= t;
    }
    return v;
}

static void put_sized(nutc_range_encoder *e, uint64_t v) {
    put_raw(e, digits(v), 6);
    if (v > 0) put_raw(e, v, digits(v) - 1);
}

static uint64_t get_sized(nutc_range_decoder *d) {
    unsigned n = (unsigned)get_raw(d, 6);
    return n == 0 ? 0 : (uint64_t)two_to(n - 1) + get_raw(d, n - 1);
}

/* The first z of the 65,536 slots mean no. */
static bool get_choice(nutc_range_decoder *d, uint32_t z) {
    uint64_t unit = d->span >> 16;
    bool yes = d->offset >= unit * z;
    narrow(d, unit, yes ? z : 0, yes ? 65536 - z : z);
    return yes;
}

/* ---- The scaled code ----
 *
 * A table has 65,536 slots. The symbols for -k and k are the same size, so it lists only where each
 * such pair starts, and then where the escape does. test/tables.c prints the two arrays. */

static const uint16_t table_offsets[57] = {
    0,9,18,27,36,45,54,63,72,81,90,99,108,117,126,135,144,153,162,
    171,180,189,198,207,216,226,236,246,256,267,278,290,302,315,329,344,360,378,
    398,420,444,471,502,537,576,621,674,735,804,885,982,1095,1223,1351,1479,1607,1735,
};
static const uint16_t table_starts[1735] = {
    65459,65519,65523,65525,65527,65529,65531,65533,65535,65443,65517,65523,65525,65527,65529,65531,65533,65535,65429,
    65517,65523,65525,65527,65529,65531,65533,65535,65415,65515,65523,65525,65527,65529,65531,65533,65535,65395,65515,
    65523,65525,65527,65529,65531,65533,65535,65367,65513,65523,65525,65527,65529,65531,65533,65535,65335,65509,65521,
    65525,65527,65529,65531,65533,65535,65307,65507,65521,65525,65527,65529,65531,65533,65535,65265,65505,65521,65525,
    65527,65529,65531,65533,65535,65209,65501,65521,65525,65527,65529,65531,65533,65535,65151,65495,65519,65525,65527,
    65529,65531,65533,65535,65095,65491,65519,65525,65527,65529,65531,65533,65535,65007,65481,65515,65523,65527,65529,
    65531,65533,65535,64893,65471,65513,65523,65527,65529,65531,65533,65535,64783,65465,65513,65523,65527,65529,65531,
    65533,65535,64669,65455,65511,65523,65527,65529,65531,65533,65535,64499,65439,65507,65521,65527,65529,65531,65533,
    65535,64271,65417,65501,65519,65525,65529,65531,65533,65535,64045,65395,65495,65517,65525,65529,65531,65533,65535,
    63823,65377,65493,65517,65525,65529,65531,65533,65535,63484,65342,65484,65514,65524,65528,65530,65532,65534,63036,
    65296,65472,65508,65520,65526,65530,65532,65534,62592,65252,65462,65506,65520,65526,65530,65532,65534,62145,65201,
    65447,65499,65517,65525,65529,65531,65533,61484,65124,65424,65488,65510,65520,65526,65530,65532,65534,60611,65025,
    65401,65481,65507,65519,65525,65529,65531,65533,59739,64917,65373,65471,65503,65517,65525,65529,65531,65533,58874,
    64806,65342,65458,65496,65512,65520,65526,65530,65532,57598,64632,65296,65440,65488,65508,65518,65524,65528,65530,
    65532,55911,64385,65227,65411,65473,65499,65513,65521,65525,65529,65531,54262,64124,65154,65382,65458,65490,65506,
    65516,65522,65526,65530,65532,52631,63845,65075,65351,65443,65483,65503,65515,65521,65525,65529,65531,48715,64171,
    65325,65477,65509,65519,65523,65525,65527,65529,65531,65533,65535,45331,63595,65219,65449,65499,65513,65519,65523,
    65525,65527,65529,65531,65533,65535,42129,62899,65083,65413,65487,65509,65517,65521,65523,65525,65527,65529,65531,
    65533,65535,39119,62061,64901,65361,65467,65499,65511,65517,65521,65523,65525,65527,65529,65531,65533,65535,35031,
    60551,64535,65255,65429,65483,65503,65513,65517,65519,65521,65523,65525,65527,65529,65531,65533,65535,30389,58093,
    63825,65033,65347,65447,65485,65501,65509,65513,65517,65519,65521,65523,65525,65527,65529,65531,65533,65535,26613,
    55267,62829,64685,65211,65387,65455,65485,65499,65507,65511,65515,65517,65519,65521,65523,65525,65527,65529,65531,
    65533,65535,23565,52269,61557,64191,65003,65289,65403,65455,65481,65495,65503,65509,65513,65515,65517,65519,65521,
    65523,65525,65527,65529,65531,65533,65535,20035,47805,59233,63167,64545,65071,65291,65393,65443,65471,65487,65497,
    65503,65507,65511,65513,65515,65517,65519,65521,65523,65525,65527,65529,65531,65533,65535,16649,42361,55641,61293,
    63607,64589,65031,65245,65355,65415,65449,65471,65485,65493,65499,65503,65507,65509,65511,65513,65515,65517,65519,
    65521,65523,65525,65527,65529,65531,65533,65535,14215,37695,51855,58959,62287,63849,64607,64993,65199,65315,65383,
    65425,65451,65469,65481,65489,65495,65499,65503,65505,65507,65509,65511,65513,65515,65517,65519,65521,65523,65525,
    65527,65529,65531,65533,65535,12391,33783,48163,56349,60645,62853,64001,64617,64959,65157,65275,65349,65397,65429,
    65451,65465,65475,65483,65489,65493,65497,65501,65503,65505,65507,65509,65511,65513,65515,65517,65519,65521,65523,
    65525,65527,65529,65531,65533,65535,10391,29083,43099,52255,57755,60931,62749,63799,64419,64793,65025,65173,65269,
    65333,65377,65409,65431,65447,65459,65469,65477,65483,65487,65491,65495,65497,65499,65501,65503,65505,65507,65509,
    65511,65513,65515,65517,65519,65521,65523,65525,65527,65529,65531,65533,65535,8543,24407,37405,46983,53525,57789,
    60503,62219,63309,64009,64465,64767,64971,65111,65209,65279,65329,65367,65395,65417,65433,65445,65455,65463,65469,
    65475,65479,65483,65487,65489,65491,65493,65495,65497,65499,65501,65503,65505,65507,65509,65511,65513,65515,65517,
    65519,65521,65523,65525,65527,65529,65531,65533,65535,7257,20969,32823,42261,49305,54327,57803,60173,61779,62869,
    63615,64129,64489,64743,64925,65057,65155,65227,65281,65323,65355,65381,65401,65417,65429,65439,65447,65455,65461,
    65467,65471,65475,65479,65481,65483,65485,65487,65489,65491,65493,65495,65497,65499,65501,65503,65505,65507,65509,
    65511,65513,65515,65517,65519,65521,65523,65525,65527,65529,65531,65533,65535,6307,18353,29135,38179,45363,50835,
    54881,57813,59915,61415,62487,63255,63809,64213,64509,64729,64893,65017,65111,65183,65239,65283,65319,65347,65369,
    65387,65403,65415,65425,65433,65441,65447,65453,65457,65461,65465,65469,65473,65475,65477,65479,65481,65483,65485,
    65487,65489,65491,65493,65495,65497,65499,65501,65503,65505,65507,65509,65511,65513,65515,65517,65519,65521,65523,
    65525,65527,65529,65531,65533,65535,5272,15434,24836,33130,40148,45882,50438,53984,56704,58770,60332,61510,62400,
    63074,63586,63978,64280,64514,64696,64838,64950,65040,65112,65170,65218,65256,65288,65314,65336,65354,65370,65384,
    65396,65406,65414,65422,65428,65434,65440,65444,65448,65452,65456,65460,65462,65464,65466,65468,65470,65472,65474,
    65476,65478,65480,65482,65484,65486,65488,65490,65492,65494,65496,65498,65500,65502,65504,65506,65508,65510,65512,
    65514,65516,65518,65520,65522,65524,65526,65528,65530,65532,65534,4342,12734,20696,28004,34512,40156,44938,48914,
    52170,54804,56918,58606,59948,61014,61860,62532,63068,63496,63840,64116,64340,64522,64670,64792,64892,64976,65046,
    65104,65152,65192,65226,65256,65282,65304,65322,65338,65352,65364,65374,65384,65392,65400,65406,65412,65418,65422,
    65426,65430,65434,65438,65442,65444,65446,65448,65450,65452,65454,65456,65458,65460,65462,65464,65466,65468,65470,
    65472,65474,65476,65478,65480,65482,65484,65486,65488,65490,65492,65494,65496,65498,65500,65502,65504,65506,65508,
    65510,65512,65514,65516,65518,65520,65522,65524,65526,65528,65530,65532,65534,3694,10830,17702,24160,30094,35434,
    40150,44248,47762,50738,53238,55322,57048,58474,59648,60614,61410,62064,62604,63050,63418,63724,63978,64190,64368,
    64516,64642,64748,64838,64914,64980,65036,65084,65126,65162,65194,65222,65246,65266,65284,65300,65314,65326,65338,
    65348,65358,65366,65374,65380,65386,65392,65398,65402,65406,65410,65414,65418,65422,65426,65428,65430,65432,65434,
    65436,65438,65440,65442,65444,65446,65448,65450,65452,65454,65456,65458,65460,65462,65464,65466,65468,65470,65472,
    65474,65476,65478,65480,65482,65484,65486,65488,65490,65492,65494,65496,65498,65500,65502,65504,65506,65508,65510,
    65512,65514,65516,65518,65520,65522,65524,65526,65528,65530,65532,65534,3224,9428,15458,21212,26606,31580,36100,
    40150,43736,46878,49606,51958,53972,55688,57146,58380,59424,60306,61050,61678,62210,62660,63040,63364,63638,63872,
    64072,64242,64388,64514,64622,64716,64798,64868,64930,64984,65032,65074,65110,65142,65170,65196,65218,65238,65256,
    65272,65286,65298,65310,65320,65330,65338,65346,65354,65360,65366,65372,65378,65382,65386,65390,65394,65398,65402,
    65406,65410,65412,65414,65416,65418,65420,65422,65424,65426,65428,65430,65432,65434,65436,65438,65440,65442,65444,
    65446,65448,65450,65452,65454,65456,65458,65460,65462,65464,65466,65468,65470,65472,65474,65476,65478,65480,65482,
    65484,65486,65488,65490,65492,65494,65496,65498,65500,65502,65504,65506,65508,65510,65512,65514,65516,65518,65520,
    65522,65524,65526,65528,65530,65532,65534,2712,7896,12980,17900,22602,27042,31188,35018,38524,41704,44566,47124,
    49398,51408,53176,54726,56082,57264,58294,59190,59968,60644,61230,61740,62182,62568,62904,63196,63452,63674,63870,
    64042,64192,64324,64440,64542,64632,64712,64784,64848,64904,64954,65000,65040,65076,65108,65138,65164,65188,65210,
    65230,65248,65264,65278,65292,65304,65316,65326,65336,65344,65352,65360,65368,65374,65380,65386,65392,65396,65400,
    65404,65408,65412,65416,65420,65424,65428,65430,65432,65434,65436,65438,65440,65442,65444,65446,65448,65450,65452,
    65454,65456,65458,65460,65462,65464,65466,65468,65470,65472,65474,65476,65478,65480,65482,65484,65486,65488,65490,
    65492,65494,65496,65498,65500,65502,65504,65506,65508,65510,65512,65514,65516,65518,65520,65522,65524,65526,65528,
    65530,65532,2259,6509,10703,14805,18783,22609,26261,29719,32971,36009,38829,41431,43819,46001,47987,49787,51413,
    52877,54193,55373,56429,57373,58217,58969,59639,60237,60769,61243,61665,62043,62379,62679,62947,63187,63401,63593,
    63765,63919,64057,64181,64293,64395,64487,64569,64643,64711,64773,64829,64879,64925,64967,65005,65039,65071,65101,
    65127,65151,65173,65193,65213,65231,65247,65263,65277,65291,65303,65315,65325,65335,65345,65353,65361,65369,65377,
    65383,65389,65395,65401,65407,65411,65415,65419,65423,65427,65431,65435,65439,65443,65447,65451,65453,65455,65457,
    65459,65461,65463,65465,65467,65469,65471,65473,65475,65477,65479,65481,65483,65485,65487,65489,65491,65493,65495,
    65497,65499,65501,65503,65505,65507,65509,65511,65513,65515,65517,65519,65521,65523,65525,65527,1936,5532,9094,
    12600,16030,19366,22590,25690,28654,31472,34140,36652,39008,41210,43258,45158,46914,48534,50024,51390,52640,53784,
    54828,55778,56644,57430,58144,58794,59384,59918,60402,60842,61242,61604,61932,62230,62500,62746,62970,63174,63360,
    63528,63682,63822,63950,64066,64172,64270,64360,64442,64518,64588,64652,64710,64764,64814,64860,64902,64940,64976,
    65010,65040,65068,65094,65118,65140,65162,65182,65200,65218,65234,65250,65264,65278,65290,65302,65314,65324,65334,
    65344,65352,65360,65368,65376,65382,65388,65394,65400,65406,65412,65418,65422,65426,65430,65434,65438,65442,65446,
    65450,65454,65458,65462,65466,65468,65470,65472,65474,65476,65478,65480,65482,65484,65486,65488,65490,65492,65494,
    65496,65498,65500,65502,65504,65506,65508,65510,65512,65514,65516,1694,4808,7900,10954,13960,16902,19770,22554,
    25244,27834,30316,32688,34944,37084,39108,41016,42810,44492,46064,47532,48898,50168,51346,52438,53448,54382,55244,
    56040,56772,57446,58068,58640,59166,59650,60094,60502,60878,61224,61542,61834,62102,62348,62576,62786,62978,63156,
    63320,63470,63610,63738,63856,63966,64068,64162,64248,64328,64402,64472,64536,64596,64652,64704,64752,64796,64838,
    64876,64912,64946,64978,65008,65036,65062,65086,65108,65130,65150,65168,65186,65202,65218,65232,65246,65260,65272,
    65284,65296,65306,65316,65326,65336,65344,65352,65360,65368,65376,65382,65388,65394,65400,65406,65412,65418,65422,
    65426,65430,65434,65438,65442,65446,65450,65454,65458,65462,65466,65470,65474,65476,65478,65480,65482,65484,65486,
    65488,65490,65492,65494,65496,65498,
};

typedef struct {
    const uint16_t *starts;
    uint32_t escape; /* the last symbol */
    unsigned low;    /* bits that are sent raw */
} code;

static code code_for(unsigned scale) {
    unsigned table = scale < 56 ? scale : 52 + (scale & 3);
    uint32_t entries = (uint32_t)(table_offsets[table + 1] - table_offsets[table]);
    return (code){table_starts + table_offsets[table], 2 * entries - 1, scale < 56 ? 0 : (scale - 52) >> 2};
}

static uint32_t start_of(const code *c, uint32_t symbol) {
    if (symbol == 0) return 0;
    if (symbol > c->escape) return 65536;
    return ((uint32_t)c->starts[(symbol - 1) / 2] + c->starts[symbol / 2]) / 2;
}

static void put_scaled(nutc_range_encoder *e, unsigned scale, int64_t index) {
    code c = code_for(scale);
    uint64_t high = fold(c.low ? (index + two_to(c.low - 1)) >> c.low : index);
    uint32_t symbol = high < c.escape ? (uint32_t)high : c.escape;
    uint32_t start = start_of(&c, symbol);
    put_share(e, e->span >> 16, start, start_of(&c, symbol + 1) - start);
    if (symbol == c.escape) put_sized(e, high - symbol);
    put_raw(e, (uint64_t)index, c.low);
}

static int64_t get_scaled(nutc_range_decoder *d, unsigned scale) {
    code c = code_for(scale);
    uint32_t slot = peek(d, 16);
    uint32_t symbol = 0;
    while (symbol < c.escape && slot >= c.starts[symbol / 2]) symbol += 2;
    if (slot < start_of(&c, symbol)) symbol--;
    uint32_t start = start_of(&c, symbol);
    narrow(d, d->span >> 16, start, start_of(&c, symbol + 1) - start);
    int64_t high = unfold(symbol == c.escape ? symbol + get_sized(d) : symbol);
    if (c.low == 0) return high;
    int64_t x = (int64_t)get_raw(d, c.low);
    return add_product(x >= two_to(c.low - 1) ? x - two_to(c.low) : x, high, two_to(c.low));
}

/* ---- The lattice ----
 *
 * For each frame, both directions call predict, reconstruct and update. `leader` is NULL except in
 * a follower. Only update changes what lasts, so an encoder can still leave a frame out before it. */

enum { LIVE = 2, SENSORS = 32, SHORT_BLOCKS = 128 }; /* of the header's flags */
enum { LINEAR, DELTA, COPY };                        /* coders: all but the first are for sensor streams */

static float mean_error(const nutc_lattice *l) { return l->means[0] * 0.58F + l->means[1] * 0.32F + l->means[2] * 0.10F; }
static float variance_of(float z) { return z * SQRTF(z); }
static float at_least(float v, float lowest) { return v < lowest ? lowest : v; }
static float at_most(float v, float highest) { return v > highest ? highest : v; }

static unsigned scale_of(const nutc_lattice *l) {
    float_bits steps = {at_most(at_least(mean_error(l) * l->inverse, 0x1p-10F), 0x1p33F)};
    return (unsigned)(steps.bits >> 21) - 468;
}

static void use_step(nutc_channel *c) {
    c->as.linear.lattice.noise = (float)c->step * 0.2F + 0.1F;
    c->as.linear.lattice.inverse = (float)(1 / (double)c->step);
}

/* Starts from the fields of an opening. The level is in steps. */
static void open_lattice(nutc_channel *c, int32_t link, int64_t level, unsigned spread) {
    nutc_lattice *l = &c->as.linear.lattice;
    *l = (nutc_lattice){.link = link, .level = (double)clamp(times(level, c->step), -two_to(34), two_to(34))};
    use_step(c);
    float s = at_most((float)c->step * (float)two_to(spread < 44 ? spread : 44) * 0x1p-10F, 0x1p34F);
    float z = s + l->noise;
    l->means[0] = l->means[1] = l->means[2] = s;
    l->variance = variance_of(z);
    l->power = z * z;
    for (size_t i = 0; i < NUTC_MAX_ORDER; i++) l->stages[i].sum = l->stages[i].difference = z * z;
}

/* Gives floor(clamp(v) * 256). It takes the double apart, as a small CPU is slow at anything else with one. */
static int64_t settle(double v, unsigned width) {
    uint64_t bits = (double_bits){.value = v}.bits;
    int exponent = (int)(bits >> 52 & 0x7FF) - 1023;
    int64_t mantissa = (int64_t)(bits << 12 >> 12) + (bits << 1 ? two_to(52) : 0);
    int64_t limit = two_to(width + 7);
    if (exponent == 1024 && bits << 12) return -limit; /* NaN */
    return clamp((bits >> 63 ? -mantissa : mantissa) >> clamp(44 - exponent, 0, 63), -limit, limit - 256);
}

/* Gives the whole number nearest to the guess. */
static int64_t predict(nutc_channel *c, const nutc_channel *leader) {
    nutc_lattice *l = &c->as.linear.lattice;
    float t = l->forecast;
    l->base = l->level;
    if (leader) {
        if (l->link) l->base += l->link > 0 ? (double)leader->sample : -(double)leader->sample;
        l->hint = l->coupling * leader->as.linear.lattice.residual;
        t += l->hint;
    }
    l->guess = settle(l->base + (double)t, c->width);
    return (l->guess + 128) >> 8;
}

static void reconstruct(nutc_channel *c, int64_t nearest) {
    c->sample = clamp_to_bits(add_product(nearest, c->index, c->step), c->width);
    c->as.linear.lattice.residual = (float)((int64_t)c->sample * 512 - 2 * c->as.linear.lattice.guess - 1) * 0x1p-9F;
}

/* Burg's recursion, which also makes the next forecast. */
static void update_stages(nutc_lattice *l, uint32_t order, float decay, float centred) {
    float f = centred;
    float b = centred;
    float forecast = 0;
    for (nutc_stage *s = l->stages; s < l->stages + order; s++) {
        float old = s->backward;
        float old_k = s->k;
        s->sum = decay * s->sum + (f + old) * (f + old);
        s->difference = decay * s->difference + (f - old) * (f - old);
        s->k = (s->sum - s->difference) / (s->sum + s->difference);
        s->backward = b;
        forecast += s->k * b;
        b = old - s->k * f;
        f -= old_k * old;
    }
    l->forecast = forecast;
}

/* Keeps silence from decaying into denormal numbers. */
static void raise_floors(nutc_lattice *l, uint32_t order) {
    for (nutc_stage *s = l->stages; s < l->stages + order; s++) {
        s->sum = at_least(s->sum, 0x1p-20F);
        s->difference = at_least(s->difference, 0x1p-20F);
    }
    l->power = at_least(l->power, 0x1p-20F);
    if (l->cross > -0x1p-40F && l->cross < 0x1p-40F) l->cross = 0;
}

static void update(const nutc_codec *codec, nutc_channel *c, const nutc_channel *leader) {
    static const float rates[3] = {1.0F / 5, 1.0F / 24, 1.0F / 120};
    nutc_lattice *l = &c->as.linear.lattice;
    uint32_t order = codec->format.order;
    double centred = (double)c->sample - l->base;
    l->level += (centred * 0x1p-10 + 0x1.8p28) - 0x1.8p28;

    float size = (l->residual < 0 ? -l->residual : l->residual) + 0x1p-12F;
    for (size_t i = 0; i < 3; i++) l->means[i] += (size - l->means[i]) * rates[i];
    float z = mean_error(l) + l->noise;
    float old_variance = l->variance;
    l->variance = variance_of(z);
    float w = l->variance / old_variance;
    if (leader) {
        float led = leader->as.linear.lattice.residual;
        l->cross = w * 0.998F * l->cross + (l->residual + l->hint) * led;
        l->power = w * 0.998F * l->power + led * led;
        l->coupling = l->cross / l->power;
    }
    update_stages(l, order, w * codec->forgetting, (float)centred);

    if (codec->flags & SHORT_BLOCKS && l->age < order) l->stages[l->age].sum = l->stages[l->age].difference = z * z;
    if (++l->age % 256 == 0) raise_floors(l, order);
}

static const nutc_channel *leader_of(const nutc_codec *codec, size_t i) {
    return i & 1 && codec->channels[i - 1].coder == LINEAR ? &codec->channels[i - 1] : NULL;
}

/* ---- The delta coder ----
 *
 * Go's encoder gives this the channels of a sensor stream that hold, count or repeat their moves, so
 * here it only decodes. Votes are kept only for the questions that use them: see docs/format/delta.md. */

static int64_t shift_rounded(int64_t v, unsigned n) { return plus(v, n ? two_to(n - 1) : 0) >> n; }
static int64_t limit_position(int64_t v) { return clamp(v, -two_to(44), two_to(44)); }
static int sign(int64_t v) { return v < 0 ? -1 : 1; }
static int row(int64_t v, int lowest, int highest) { return (int)clamp(v, lowest, highest) - lowest; }

/* Gives about 16 * log2(|v| + 1). */
static int32_t size_of(int64_t v) {
    uint64_t u = magnitude(v) + 1;
    unsigned e = digits(u >> 1);
    return (int32_t)(16 * e + (unsigned)(u << 4 >> e & 15));
}

static bool ask(nutc_channel *c, nutc_vote *first, nutc_vote *second, nutc_vote *third) {
    static const uint8_t rates[16] = {250, 190, 145, 110, 84, 64, 49, 37, 28, 22, 17, 13, 10, 8, 6, 5};
    nutc_vote *votes[3] = {first, second, third};
    int32_t odds = (*first >> 4) + (*second >> 4) + (*third >> 4);
    int32_t a = (int32_t)least((size_t)magnitude(odds), 4095);
    int32_t above = 65536 / (1 + (INT32_C(1) << (a >> 8)));
    int32_t below = 65536 / (1 + (INT32_C(2) << (a >> 8)));
    int32_t z = above - ((above - below) * (a & 255) >> 8);
    if (odds < 0) z = 65536 - z;
    bool yes = get_choice(&c->in, (uint32_t)z);

    int32_t miss = yes ? z : z - 65536;
    int32_t dither = c->as.delta.dither = (uint16_t)(c->as.delta.dither + 40503U);
    for (size_t i = 0; i < 3; i++) {
        int32_t age = *votes[i] & 15;
        int32_t pull = miss * rates[age];
        int32_t lean = row((*votes[i] >> 4) + ((pull + dither) >> 16), -2047, 2047) - 2047;
        if (age < 15 && (yes ? pull : -pull) >> 8 > dither) age++;
        *votes[i] = (nutc_vote)(16 * lean + age);
    }
    return yes;
}

/* What is known before an index. */
typedef struct {
    int64_t x[10], sum, guesses[4], guess;
    int32_t spread, reach;
    nutc_vote *by_spread;
} outlook;

/* Reads how far an index is from the guess: first its count of digits, then those. */
static int64_t get_miss(nutc_channel *c, const outlook *o, int towards, bool against) {
    nutc_delta *d = &c->as.delta;
    nutc_vote *s = o->by_spread + 3; /* all three start at question 5 */
    nutc_vote *l = d->by_last[d->run == 0 ? row((d->last - o->spread + 128) >> 8, -2, 2) : 5];
    nutc_vote *g = d->by_slope[2 * row((16 * o->reach - o->spread + 128) >> 8, -1, 2) + against];
    int e = row(o->spread >> 8, 0, 62);
    int n = e;
    if (ask(c, s, l, g)) {
        n++;
        for (int q = 1; n < 63 && ask(c, s + q, l + q, g + q); q = 2) n++;
    } else {
        for (int q = 3; n > 0 && ask(c, s + q, l + q, g + q); q = 4) n--;
    }
    int64_t m = 1;
    if (n > 0) {
        int second = ask(c, s + 5, d->by_gap + row(n - e, -2, 2), d->by_length + row(n, 1, 5));
        m = add_product((int64_t)get_raw(&c->in, (unsigned)n - 1), 2 + second, two_to((unsigned)n - 1));
    }
    return times(against ? -towards : towards, m);
}

static int64_t ask_for_index(nutc_channel *c, const outlook *o) {
    nutc_delta *d = &c->as.delta;
    int way = sign(d->move);
    int64_t halves = shift_rounded(times(o->sum, way), 13);
    int64_t back = minus(0, d->move);
    int past = 5 * row(times(o->x[0], way), 0, 2) + row(times(o->x[1], way), -2, 2);
    int run = 3 * row(digits((uint64_t)d->run), 0, 7) + row(d->run - d->earlier_run, -1, 1);
    int far = (halves < 0 ? 9 : 6) + row((o->reach - (o->spread >> 4)) >> 4, 0, 2);
    nutc_vote *a = d->by_past[d->run >= 2 ? 15 + row(times(d->earlier_move, way), -2, 2) : past];
    nutc_vote *b = d->by_run[d->hint ? 24 + row(times(d->hint, way), -2, 2) : run];
    nutc_vote *g = d->by_guess[halves >= -2 && halves <= 3 ? halves + 2 : far];
    nutc_vote *s = o->by_spread;

    if (!ask(c, a, b, g)) return 0;
    if (magnitude(back) > 3 && o->guess != back && 16 * size_of(back) > d->slow && ask(c, a + 1, b + 1, s)) return back;
    if (o->guess == 0) return get_miss(c, o, way, ask(c, a + 3, b + 2, g + 2));
    if (ask(c, a + 2, s + 1, g + 1)) return o->guess;
    return plus(o->guess, get_miss(c, o, sign(o->guess), ask(c, a + 4, s + 2, g + 3)));
}

static void learn_move(nutc_delta *d, const outlook *o, int64_t k) {
    uint64_t miss = magnitude(minus(k, o->guess));
    d->last = (int16_t)(16 * size_of(miss ? (int64_t)(miss - 1) : 0) + 128);
    if (d->moves < 200) d->moves++;
    d->fast = (int16_t)(d->fast + (d->last - d->fast) / row(d->moves, 0, 4));
    d->slow = (int16_t)(d->slow + (d->last - d->slow) / row(d->moves, 0, 32));
    d->earlier_move = (int8_t)clamp(d->move, -2, 2); /* no more of it is ever used */
    d->move = k;
    d->earlier_run = d->run;
    d->run = 0;
    for (size_t j = 0; j < 4; j++) d->losses[j] += size_of(minus(k, o->guesses[j])) - (d->losses[j] >> 7);
}

static void learn_weights(nutc_delta *d, const outlook *o, int64_t k) {
    int64_t miss = minus(times(16, k), o->sum >> 10);
    if (miss == 0) return;
    uint64_t total = (magnitude(miss) >> 4) + 4;
    for (size_t i = 0; i < 10; i++) total += magnitude(o->x[i]);
    unsigned s = digits(total) % 64;
    int64_t pull = times(times(miss, 1024) >> s, d->moves < 200 ? 2 : 1);
    for (size_t i = 0; i < 10; i++) d->weights[i] = (int32_t)plus(d->weights[i], shift_rounded(times(pull, o->x[i]), s));
}

static void get_index(nutc_channel *c, int64_t hint) {
    nutc_delta *d = &c->as.delta;
    outlook o = {.x = {[0] = c->index, [8] = hint, [9] = d->hint}, .guesses = {0, c->index, hint}};
    d->hint = hint;
    for (size_t i = 0; i < 7; i++) o.x[i + 1] = d->earlier[i];
    for (size_t i = 0; i < 7; i++) d->earlier[i] = o.x[i];
    for (size_t i = 0; i < 10; i++) o.sum = add_product(o.sum, o.x[i], d->weights[i]);
    o.guesses[3] = shift_rounded(o.sum, 14);
    size_t trusted = 0;
    for (size_t j = 1; j < 4; j++) trusted = d->losses[j] < d->losses[trusted] ? j : trusted;
    o.guess = o.guesses[trusted];
    o.reach = size_of(o.guesses[3]);
    o.spread = (d->fast + d->slow) >> 1;
    o.by_spread = d->by_spread[row(o.spread >> 7, 0, 6 + (o.spread >> 7 & 1))];

    c->index = ask_for_index(c, &o);
    if (c->index != 0) {
        learn_move(d, &o, c->index);
    } else if (d->run < two_to(30)) {
        d->run++;
    }
    learn_weights(d, &o, c->index);
}

static void open_delta(nutc_channel *c) {
    nutc_delta *d = &c->as.delta;
    int64_t position = limit_position(times(unfold(get_sized(&c->in)), c->step > 8 ? 32 * c->step : 256));
    *(d->levels ? &d->anchor : &d->place) = position;
    c->index = 0;
}

static void decode_delta(nutc_channel *c) {
    nutc_delta *d = &c->as.delta;
    int64_t factor = (c->factor >> 13 ? -1 : 1) * (int64_t)(256 + (c->factor & 255));
    get_index(c, c->source ? shift_rounded(times((c - c->source)->index, factor), c->factor >> 8 & 31U) : 0);
    int64_t worth = 256 * c->step >> d->fineness;
    if (d->levels) {
        d->place = (plus(d->place, c->index) % d->levels + d->levels) % d->levels;
    } else if (d->sloped) {
        d->anchor = limit_position(add_product(d->anchor, c->index, worth));
        d->place = limit_position(d->place + d->anchor);
    } else {
        d->place = limit_position(add_product(d->place, c->index, worth));
    }
    int64_t position = d->levels ? limit_position(add_product(d->anchor, d->place, worth)) : d->place;
    c->sample = clamp_to_bits(shift_rounded(position, 8), c->width);
}

/* ---- Headers ---- */

enum { INTEGER = 0, RESIDUAL = 0, DEFAULT_PRESET = 0, LATTICE = 1, MAX_ERROR = 3, LOSSLESS = 5 };

static bool is_valid(const nutc_format *f) {
    return f->rate > 0 && f->rate <= DBL_MAX && f->channels >= 1 && f->channels <= NUTC_MAX_CHANNELS && f->bits >= 4 &&
           f->bits <= 32 && f->order >= 1 && f->order <= NUTC_MAX_ORDER && f->forgetting >= 0.9 && f->forgetting <= 1;
}

static uint32_t most_frames(const nutc_format *f) { return (uint32_t)(NUTC_MAX_SAMPLES / f->channels); }

/* Rounds a number that is not negative down, to at most 2^32. */
static int64_t whole_part(double v) { return clamp(settle(v, 34) >> 8, 0, two_to(32)); }

/* These two are what a packet has unless its details say otherwise. */
static uint32_t usual_frames(const nutc_codec *codec, bool opens) {
    if (!opens) return codec->last_frames;
    if (!(codec->flags & SHORT_BLOCKS)) return codec->block_length;
    return (uint32_t)clamp(whole_part(codec->format.rate / 50), 1, most_frames(&codec->format));
}

static int64_t usual_bound(const nutc_codec *codec) { return codec->flags & SHORT_BLOCKS ? whole_part(codec->bound) : 0; }

nutc_status nutc_start_encoder(nutc_codec *codec, nutc_channel *channels, const nutc_format *format) {
    *codec = (nutc_codec){.format = *format, .bound = format->max_error};
    nutc_format *f = &codec->format;
    if (f->order == 0) f->order = 12;
    if (f->forgetting == 0) f->forgetting = f->rate >= 4000 && f->rate <= 16000 ? 1009.0 / 1024 : 1022.0 / 1024;
    if (!is_valid(f) || !channels) return NUTC_ARGUMENT;
    codec->channels = channels;
    codec->forgetting = (float)f->forgetting;
    codec->flags = f->refresh ? LIVE | SHORT_BLOCKS : LIVE;
    codec->block_length = (uint32_t)least(f->refresh ? f->refresh : 32768, most_frames(f));
    for (size_t i = 0; i < f->channels; i++) {
        channels[i].coder = LINEAR;
        channels[i].width = (uint8_t)f->bits;
        channels[i].step = 2 * (int64_t)f->max_error + 1;
    }

    const uint32_t fields[] = {
        codec->flags, f->channels, INTEGER, f->bits, codec->block_length, RESIDUAL, DEFAULT_PRESET, LATTICE, f->order,
        0, 0, 0, /* code bits, law and packing */
        f->max_error ? MAX_ERROR : LOSSLESS, f->max_error ? 1 : 0};
    writer w = write_to(codec->header, sizeof codec->header);
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) put_varint(&w, fields[i]);
    if (f->max_error) put_float(&w, codec->bound);
    put_float(&w, f->rate);
    put_float(&w, f->forgetting);
    nutc_status status = written(&w, &codec->header_size);
    codec->header_check = crc(0, codec->header, codec->header_size);
    return status;
}

static bool is_encoder(const nutc_codec *codec) { return codec->header_size > 0; }
static bool is_decoder(const nutc_codec *codec) { return codec->channels && !is_encoder(codec); }

/* Reads a field of the header. Any that is too large is as bad as the largest. */
static uint32_t get_field(reader *r) {
    uint64_t v = get_varint(r);
    return v < UINT32_MAX ? (uint32_t)v : UINT32_MAX;
}

/* Reads the target's values, of which the decoder keeps the first. */
static nutc_status get_bounds(nutc_codec *codec, reader *r, uint32_t count) {
    for (uint32_t i = 0; i < count && !failed(r); i++) {
        uint64_t v = codec->flags & SENSORS ? get_varint(r) : 15;
        double divisor = 1;
        for (uint64_t decimals = v % 16; decimals > 0; decimals--) divisor *= 10;
        double bound = v % 16 == 15 ? get_float(r) : (double)(v >> 4) / divisor;
        if (!(bound >= 0)) return NUTC_DAMAGED;
        if (i == 0) codec->bound = bound;
        if (bound != codec->bound && codec->flags & SENSORS) return NUTC_UNSUPPORTED;
        codec->format.max_error = (uint32_t)clamp(whole_part(bound), codec->format.max_error, UINT32_MAX);
    }
    return NUTC_OK;
}

nutc_status nutc_start_decoder(nutc_codec *codec, nutc_channel *channels, size_t count, const uint8_t *header,
                               size_t size) {
    reader r = read_from(header, size);
    nutc_format *f = &codec->format;
    *codec = (nutc_codec){.flags = get_field(&r)};
    f->channels = get_field(&r);
    bool supported = get_field(&r) == INTEGER;
    f->bits = get_field(&r);
    codec->block_length = get_field(&r);
    supported &= get_field(&r) == RESIDUAL;
    supported &= get_field(&r) == DEFAULT_PRESET;
    supported &= get_field(&r) == LATTICE;
    f->order = get_field(&r);
    for (size_t i = 0; i < 3; i++) supported &= get_field(&r) == 0; /* code bits, law and packing */
    uint32_t target = get_field(&r);
    uint32_t values = get_field(&r);
    if (failed(&r)) return NUTC_DAMAGED;
    supported &= target == MAX_ERROR || target == LOSSLESS;
    supported &= (codec->flags & ~(uint32_t)(LIVE | SENSORS | SHORT_BLOCKS)) == 0;
    nutc_status status = supported ? get_bounds(codec, &r, values) : NUTC_UNSUPPORTED;
    if (status != NUTC_OK) return status;
    f->rate = get_float(&r);
    f->forgetting = get_float(&r);
    if (failed(&r) || !is_valid(f)) return NUTC_DAMAGED;
    if (codec->block_length < 1 || codec->block_length > most_frames(f)) return NUTC_DAMAGED;
    if (count < f->channels) return NUTC_NO_ROOM;
    if (codec->flags & SHORT_BLOCKS) f->refresh = codec->block_length;
    codec->forgetting = (float)f->forgetting;
    codec->header_check = crc(0, header, size);
    codec->channels = channels;
    return NUTC_OK;
}

/* ---- Encoding ---- */

static nutc_range_encoder *track(const nutc_codec *codec, size_t i) { return &codec->channels[i].as.linear.draft.out; }

/* Gives a sample less what its link takes from the leader. */
static int64_t unlinked(const int32_t *sample, int32_t link) {
    return link ? *sample - (int64_t)link * sample[-1] : *sample;
}

/* Sums the sizes of the changes from frame to frame. */
static uint64_t roughness(const int32_t *samples, size_t stride, size_t frames, int32_t link) {
    uint64_t sum = 0;
    for (size_t t = 1; t < frames; t++) {
        sum += magnitude(unlinked(samples + t * stride, link) - unlinked(samples + (t - 1) * stride, link));
    }
    return sum;
}

/* Chooses a channel's opening from its first few samples, and starts its lattice. */
static void choose_opening(const nutc_codec *codec, size_t i, const int32_t *samples, size_t frames) {
    nutc_channel *c = &codec->channels[i];
    size_t stride = codec->format.channels;
    frames = least(frames, 64);
    int32_t link = 0;
    for (int32_t other = -1; other <= 1 && leader_of(codec, i); other += 2) {
        if (2 * roughness(samples, stride, frames, other) < roughness(samples, stride, frames, link)) link = other;
    }

    /* A signal that swings about zero is best left with no level. */
    int64_t sum = 0;
    uint64_t swing = 0;
    for (size_t t = 0; t < frames; t++) {
        sum += unlinked(samples + t * stride, link);
        swing += magnitude(unlinked(samples + t * stride, link));
    }
    int64_t level = 2 * magnitude(sum) > swing ? steps_in(unlinked(samples, link), c->step) : 0;

    size_t few = least(frames, 8);
    uint64_t errors = roughness(samples, stride, few, link) + magnitude(unlinked(samples, link) - level * c->step);
    nutc_draft *draft = &c->as.linear.draft;
    draft->spread = (uint8_t)digits(errors * 724 / (few * (uint64_t)c->step)); /* 724 is 2^9.5, so this rounds */
    draft->level = level;
    c->started = false;
    open_lattice(c, link, level, draft->spread);
}

/* Writes a channel's part of a frame: its index, and before a block's first the opening. */
static void put_frame(const nutc_codec *codec, size_t i, nutc_range_encoder *e) {
    const nutc_channel *c = &codec->channels[i];
    if (!c->started) {
        const nutc_draft *draft = &c->as.linear.draft;
        if (leader_of(codec, i)) put_raw(e, fold(c->as.linear.lattice.link), 2);
        if (codec->flags & SHORT_BLOCKS) put_raw(e, draft->level != 0, 1);
        if (!(codec->flags & SHORT_BLOCKS) || draft->level != 0) put_sized(e, fold(draft->level));
        put_raw(e, draft->spread, 6);
    }
    put_scaled(e, scale_of(&c->as.linear.lattice), c->index);
}

static void put_details(writer *w, const nutc_codec *codec, bool opens, size_t frames, bool say_frames) {
    put_bits(w, say_frames, 1);
    if (say_frames) put_golomb(w, frames - 1, 6);
    put_bits(w, 0, 1);   /* not muted */
    put_golomb(w, 0, 0); /* no cut */
    for (size_t i = 0; i < codec->format.channels; i++) {
        put_bits(w, 0, opens ? 2 : 1); /* the plain grid, and no gaps */
        put_golomb(w, opens && i == 0 ? fold(codec->format.max_error - usual_bound(codec)) : 0, 0);
    }
}

/* Gives the size of the length in front of a track. The last has none. */
static unsigned length_size(const nutc_codec *codec, size_t i) {
    return i + 1 < codec->format.channels ? varint_size(track(codec, i)->need) : 0;
}

/* The tracks grow side by side in the packet's own buffer. This moves them so that, from `start` on,
 * each has a place for its length, the bytes that it needs, and `slack` more. It returns their end. */
static uint8_t *arrange_tracks(const nutc_codec *codec, uint8_t *start, size_t slack) {
    uint8_t *at = start;
    for (size_t i = 0; i < codec->format.channels; i++) { /* first those that move down */
        nutc_range_encoder *e = track(codec, i);
        at += length_size(codec, i);
        if (at < e->bytes) {
            move_bytes(at, e->bytes, e->size);
            e->bytes = at;
        }
        e->room = e->need + (uint32_t)slack;
        at += e->room;
    }
    uint8_t *end = at;
    for (size_t i = codec->format.channels; i--;) { /* then those that move up */
        nutc_range_encoder *e = track(codec, i);
        at -= e->room;
        if (at > e->bytes) move_bytes(at, e->bytes, e->size);
        e->bytes = at;
        at -= length_size(codec, i);
    }
    return end;
}

/* Adds a frame to the tracks if they then fit in `room` bytes, and otherwise changes nothing that lasts. */
static nutc_status encode_frame(const nutc_codec *codec, const int32_t *frame, uint8_t *tracks, size_t room) {
    size_t count = codec->format.channels;
    size_t total = 0;
    bool crowded = false;
    for (size_t i = 0; i < count; i++) {
        nutc_channel *c = &codec->channels[i];
        if (frame[i] != clamp_to_bits(frame[i], c->width)) return NUTC_RANGE;
        int64_t nearest = predict(c, leader_of(codec, i));
        c->index = steps_in(frame[i] - nearest, c->step);
        reconstruct(c, nearest);

        nutc_range_encoder trial = *track(codec, i);
        trial.bytes = NULL;
        put_frame(codec, i, &trial);
        uint32_t need = track(codec, i)->need = message_bound(&trial);
        crowded |= need > trial.room;
        total += length_size(codec, i) + need;
    }
    if (total > room) return NUTC_NO_ROOM;
    if (crowded) arrange_tracks(codec, tracks, (room - total) / count);
    for (size_t i = 0; i < count; i++) {
        nutc_channel *c = &codec->channels[i];
        put_frame(codec, i, track(codec, i));
        update(codec, c, leader_of(codec, i));
        c->check = crc_sample(c->check, c->sample);
        c->started = true;
    }
    return NUTC_OK;
}

/* Puts the head, the details and the lengths around the tracks, and returns the packet's size. */
static size_t finish_packet(nutc_codec *codec, bool opens, size_t frames, uint8_t *packet, size_t front) {
    bool say_frames = frames != usual_frames(codec, opens);
    bool detailed = say_frames || (opens && codec->format.max_error != usual_bound(codec));
    uint32_t head = (opens ? OPENS : 0) | (detailed ? DETAILED : 0);
    writer w = write_to(packet + HEAD_SIZE, front - HEAD_SIZE);
    if (detailed) put_details(&w, codec, opens, frames, say_frames);

    for (size_t i = 0; i < codec->format.channels; i++) {
        nutc_range_encoder *e = track(codec, i);
        end_message(e);
        e->need = e->size;
    }
    size_t size = (size_t)(arrange_tracks(codec, w.bytes + w.size, 0) - packet);
    for (size_t i = 0; i < codec->format.channels; i++) {
        const nutc_range_encoder *e = track(codec, i);
        w = write_to(e->bytes - length_size(codec, i), length_size(codec, i));
        put_varint(&w, e->size);
    }

    codec->check = packet_check(codec, head, packet, size, frames);
    if (opens && !(codec->flags & SHORT_BLOCKS)) {
        if (codec->check == codec->opening_check) { /* it would pass for a duplicate */
            packet[size++] = 0;
            codec->check = packet_check(codec, head, packet, size, frames);
        }
        codec->opening_check = codec->check;
    }
    w = write_to(packet, HEAD_SIZE);
    put_bits(&w, head | (codec->check & (DETAILED - 1)), 24);
    return size;
}

void nutc_refresh(nutc_codec *codec) { codec->block_left = 0; }

nutc_status nutc_encode(nutc_codec *codec, const int32_t *samples, size_t *frames, uint8_t *packet, size_t *size) {
    size_t offered = *frames;
    size_t limit = *size < UINT32_C(1) << 24 ? *size : UINT32_C(1) << 24;
    *frames = *size = 0;
    if (!is_encoder(codec) || offered == 0) return NUTC_ARGUMENT;
    offered = least(offered, most_frames(&codec->format));
    bool opens = codec->block_left == 0;

    writer details = write_to(NULL, 0);
    put_details(&details, codec, opens, offered, true);
    size_t front = HEAD_SIZE + details.size;
    size_t spare = opens && !(codec->flags & SHORT_BLOCKS);
    if (limit < front + spare) return NUTC_NO_ROOM;
    for (size_t i = 0; i < codec->format.channels; i++) {
        *track(codec, i) = (nutc_range_encoder){.span = UINT64_MAX, .bytes = packet + front};
        codec->channels[i].check = 0;
        if (opens) choose_opening(codec, i, samples + i, offered);
    }

    size_t taken = 0;
    for (; taken < offered; taken++, samples += codec->format.channels) {
        nutc_status status = encode_frame(codec, samples, packet + front, limit - front - spare);
        if (status != NUTC_OK && taken == 0) return status;
        if (status != NUTC_OK) break;
    }
    *size = finish_packet(codec, opens, taken, packet, front);
    *frames = taken;
    if (opens) codec->block_left = codec->block_length;
    codec->block_left -= taken < codec->block_left ? (uint32_t)taken : codec->block_left;
    codec->last_frames = (uint32_t)taken;
    codec->position += taken;
    return NUTC_OK;
}

/* ---- Decoding ---- */

/* In a packet without details there is no reader, and everything reads as 0. */
static bool detail_flag(reader *r) { return r && get_flag(r); }
static uint64_t detail_number(reader *r) { return r ? get_golomb(r, 0) : 0; }

static double get_double(reader *r) { return (double_bits){.bits = get_flag(r) ? get_bits(r, 64) : 0}.value; }

/* A grid is kept as an origin, a unit and an offset. Without a calibration, the value is origin + n * unit. */
static nutc_status get_grid(const nutc_codec *codec, reader *r, nutc_channel *c) {
    uint64_t kind = get_bits(r, 2);
    c->width = (uint8_t)(get_bits(r, 5) + 1);
    int64_t exponent = unfold(get_golomb(r, 2));
    if (kind != 0 || exponent < 0 || exponent > 32) return NUTC_UNSUPPORTED;
    int64_t origin = unfold(get_golomb(r, 0));
    c->origin = times(origin, two_to((unsigned)exponent));
    c->unit = (double)(get_golomb(r, 0) + 1) * (double)two_to((unsigned)exponent);
    c->calibrated = codec->flags & SENSORS && get_flag(r);
    if (!c->calibrated) return NUTC_OK;

    c->origin = origin;
    c->unit = get_double(r);
    c->offset = c->unit != 0 ? get_double(r) : 0;
    if (get_flag(r)) return NUTC_UNSUPPORTED; /* a remainder, whose table may be as long as the block */
    return c->unit > 0 ? NUTC_OK : NUTC_DAMAGED;
}

static int32_t value_on_grid(const nutc_channel *c, int32_t n, unsigned bits) {
    if (!c->calibrated) return clamp_to_bits(add_product(c->origin, n, whole_part(c->unit)), bits);
    double centre = (double)plus(c->origin, n) * c->unit + c->offset;
    return (int32_t)(settle((centre + 0x1.8p52) - 0x1.8p52, bits) >> 8); /* the sum rounds it, with ties to even */
}

/* Gives a channel the grid and the step that it has at the start of a block. */
static nutc_status start_channel(const nutc_codec *codec, size_t i, reader *r) {
    const nutc_channel *before = i ? &codec->channels[i - 1] : NULL;
    nutc_channel *c = &codec->channels[i];
    c->width = before ? before->width : (uint8_t)codec->format.bits;
    c->origin = before ? before->origin : 0;
    c->unit = before ? before->unit : 1;
    c->offset = before ? before->offset : 0;
    c->calibrated = before && before->calibrated;
    c->coder = LINEAR;
    c->started = false;
    c->sample = 0;
    nutc_status status = detail_flag(r) ? get_grid(codec, r, c) : NUTC_OK;
    if (status != NUTC_OK) return status;
    c->step = before ? before->step : 2 * usual_bound(codec) + 1;
    if (codec->flags & SENSORS) c->step = 2 * whole_part(codec->bound / c->unit * (1 + 0x1p-50)) + 1;
    return NUTC_OK;
}

/* Reads the details of channel i. */
static nutc_status get_channel(const nutc_codec *codec, size_t i, reader *r, bool opens, bool muted) {
    nutc_channel *c = &codec->channels[i];
    nutc_status status = opens ? start_channel(codec, i, r) : NUTC_OK;
    if (status != NUTC_OK) return status;
    if (detail_flag(r)) return NUTC_UNSUPPORTED; /* missing samples */
    if (!muted) c->step += 2 * unfold(detail_number(r));
    c->check = 0;
    return c->step >= 1 && c->step <= two_to(33) + 1 ? NUTC_OK : NUTC_DAMAGED;
}

/* Opens a range decoder on each channel's part. */
static bool open_tracks(const nutc_codec *codec, reader *r) {
    r->spare = 0;
    for (size_t i = 0; i < codec->format.channels; i++) {
        nutc_channel *c = &codec->channels[i];
        uint64_t size = i + 1 < codec->format.channels ? get_varint(r) : r->size - r->used;
        if (failed(r) || size > r->size - r->used) return false;
        c->in = (nutc_range_decoder){0, UINT64_MAX, r->bytes + r->used, r->bytes + r->used + size};
        r->used += (size_t)size;
        shift_in(&c->in, 8);
    }
    return true;
}

typedef struct {
    uint64_t levels;
    uint16_t source, factor;
    uint8_t coder, fineness;
    bool sloped;
} plan;

static bool get_bit(nutc_range_decoder *d) { return get_choice(d, 32768); }

static plan get_plan(nutc_range_decoder *d) {
    plan p = {.coder = DELTA};
    if (!get_bit(d)) return p;
    if (!get_bit(d)) return (plan){.coder = LINEAR};
    if (get_bit(d)) return (plan){.coder = COPY, .source = (uint16_t)(get_raw(d, 10) + 1)};
    if (get_bit(d)) {
        p.source = (uint16_t)(get_raw(d, 10) + 1);
        p.factor = (uint16_t)get_raw(d, 14);
    }
    if (get_bit(d)) {
        p.levels = get_sized(d);
    } else if (get_bit(d)) {
        p.fineness = (uint8_t)(get_raw(d, 3) + 1);
        p.sloped = get_bit(d);
    }
    return p;
}

/* Reads which coder each channel of a sensor stream now has, and marks those that start afresh. */
static nutc_status get_plans(nutc_codec *codec) {
    if (codec->planned && !get_choice(&codec->channels[0].in, 64512)) return NUTC_OK;
    codec->planned = true;
    bool regrouped = false;
    for (size_t i = 0; i < codec->format.channels; i++) {
        nutc_channel *c = &codec->channels[i];
        nutc_delta *d = &c->as.delta;
        plan p = get_plan(&c->in);
        if (p.source > i) p = (plan){.coder = DELTA};
        if (p.levels > UINT32_MAX) return NUTC_UNSUPPORTED;
        regrouped |= (p.coder == LINEAR) != (c->coder == LINEAR);
        if (p.coder == DELTA &&
            (c->coder != DELTA || d->levels != p.levels || d->fineness != p.fineness || d->sloped != p.sloped)) {
            *d = (nutc_delta){.levels = (uint32_t)p.levels, .fineness = p.fineness, .sloped = p.sloped};
            c->started = false;
        }
        c->coder = p.coder;
        c->source = p.source;
        c->factor = p.factor;
    }
    for (size_t i = 0; i < codec->format.channels && regrouped; i++) {
        if (codec->channels[i].coder == LINEAR) codec->channels[i].started = false;
    }
    return NUTC_OK;
}

static void get_opening(const nutc_codec *codec, size_t i) {
    nutc_channel *c = &codec->channels[i];
    int64_t link = leader_of(codec, i) ? clamp(unfold(get_raw(&c->in, 2)), -1, 1) : 0;
    int64_t level = !(codec->flags & SHORT_BLOCKS) || get_raw(&c->in, 1) ? unfold(get_sized(&c->in)) : 0;
    open_lattice(c, (int32_t)link, level, (unsigned)get_raw(&c->in, 6));
}

/* Reads all that comes before the first frame of the tracks. */
static nutc_status start_tracks(nutc_codec *codec, reader *r) {
    if (!open_tracks(codec, r)) return NUTC_DAMAGED;
    nutc_status status = codec->flags & SENSORS ? get_plans(codec) : NUTC_OK;
    for (size_t i = 0; i < codec->format.channels && status == NUTC_OK; i++) {
        nutc_channel *c = &codec->channels[i];
        if (c->coder == LINEAR && c->started) use_step(c);
        if (c->coder == LINEAR && !c->started) get_opening(codec, i);
        if (c->coder == DELTA && !c->started) open_delta(c);
        c->started = true;
    }
    return status;
}

/* Decodes a channel's next integer. It leaves its move in c->index, as a hint for later channels. */
static int32_t decode_sample(const nutc_codec *codec, size_t i) {
    nutc_channel *c = &codec->channels[i];
    int64_t last = c->sample;
    if (c->coder == DELTA) {
        decode_delta(c);
        return c->sample;
    }
    if (c->coder == COPY) {
        c->sample = clamp_to_bits((c - c->source)->sample, c->width);
    } else {
        const nutc_channel *leader = leader_of(codec, i);
        c->index = get_scaled(&c->in, scale_of(&c->as.linear.lattice));
        reconstruct(c, predict(c, leader));
        update(codec, c, leader);
    }
    c->index = c->sample - last;
    return c->sample;
}

static void decode_frame(const nutc_codec *codec, bool muted, int32_t *frame) {
    for (size_t i = 0; i < codec->format.channels; i++) {
        nutc_channel *c = &codec->channels[i];
        int32_t n = muted ? 0 : decode_sample(codec, i);
        c->check = crc_sample(c->check, n);
        frame[i] = value_on_grid(c, n, codec->format.bits);
    }
}

nutc_status nutc_decode(nutc_codec *codec, const uint8_t *packet, size_t size, int32_t *samples, size_t *frames) {
    size_t room = *frames;
    *frames = 0;
    if (!is_decoder(codec)) return NUTC_ARGUMENT;
    reader r = read_from(packet, size);
    uint32_t head = (uint32_t)get_bits(&r, 24);
    reader *details = head & DETAILED ? &r : NULL;
    bool opens = head & OPENS;
    if (!failed(&r) && !opens && !codec->in_block) return NUTC_WAITING;
    uint64_t count = detail_flag(details) ? get_golomb(&r, 6) + 1 : usual_frames(codec, opens);
    bool sound = !failed(&r) && count <= most_frames(&codec->format);
    if (sound && count > room) {
        *frames = (size_t)count;
        return NUTC_NO_ROOM;
    }
    codec->in_block = false; /* until the check has passed */
    if (!sound) return NUTC_DAMAGED;

    bool muted = detail_flag(details);
    nutc_status status = detail_number(details) ? NUTC_UNSUPPORTED : NUTC_OK; /* a cut */
    for (size_t i = 0; i < codec->format.channels && status == NUTC_OK; i++) {
        status = get_channel(codec, i, details, opens, muted);
    }
    if (failed(&r)) return NUTC_DAMAGED;
    if (opens) codec->planned = false;
    if (status == NUTC_OK && !muted) status = start_tracks(codec, &r);
    if (status != NUTC_OK) return status;
    for (size_t t = 0; t < count; t++) decode_frame(codec, muted, samples + t * codec->format.channels);

    codec->check = packet_check(codec, head, packet, size, (size_t)count);
    if ((codec->check ^ head) & (DETAILED - 1)) return NUTC_MISMATCH;
    codec->in_block = true;
    codec->last_frames = (uint32_t)count;
    codec->position += count;
    *frames = (size_t)count;
    return NUTC_OK;
}

/* ---- The container ---- */

#define MAGIC UINT32_C(0x4E555443) /* "NUTC" */
#define SYNC UINT32_C(0xA74E)
#define MAX_PAYLOAD (UINT32_C(1) << 24)
enum { VERSION = 1, CHECKSUM_SIZE = 4 };
enum { OPENS_AND_FLUSHES = 1, CONTINUES = 2, ENDS = 3 }; /* kinds of record */

/* Ends a header or a record with its checksum, which continues from c. */
static nutc_status put_checksum(writer *w, uint32_t c, size_t *size) {
    put_bits(w, reverse_bytes(crc(c, w->bytes, least(w->size, w->room)), 4), 32);
    return written(w, size);
}

static void put_record_front(writer *w, unsigned kind, uint64_t position, size_t length) {
    put_bits(w, SYNC << 8 | kind, 24);
    put_varint(w, position);
    put_varint(w, length);
}

static nutc_status refuse(size_t *size) {
    *size = 0;
    return NUTC_ARGUMENT;
}

nutc_status nutc_write_header(nutc_codec *codec, uint8_t *bytes, size_t *size) {
    if (!is_encoder(codec)) return refuse(size);
    writer w = write_to(bytes, *size);
    put_bits(&w, MAGIC, 32);
    put_bits(&w, VERSION, 8);
    put_varint(&w, codec->header_size);
    put_bytes(&w, codec->header, codec->header_size);
    if (w.size <= w.room) codec->stream_check = crc(0, bytes, w.size);
    return put_checksum(&w, 0, size);
}

nutc_status nutc_write_record(nutc_codec *codec, const int32_t *samples, size_t *frames, uint8_t *bytes, size_t *size) {
    writer w = write_to(bytes, *size);
    uint64_t position = codec->position;
    unsigned kind = codec->block_left == 0 ? OPENS_AND_FLUSHES : CONTINUES;
    size_t front = least(3 + varint_size(position) + varint_size(w.room), w.room);
    *size = w.room - least(front + CHECKSUM_SIZE, w.room);
    nutc_status status = nutc_encode(codec, samples, frames, bytes + front, size);
    if (status != NUTC_OK) return status;
    put_record_front(&w, kind, position, *size);
    move_bytes(bytes + w.size, bytes + front, *size);
    w.size += *size;
    return put_checksum(&w, codec->stream_check, size);
}

nutc_status nutc_write_end(const nutc_codec *codec, uint8_t *bytes, size_t *size) {
    if (!is_encoder(codec)) return refuse(size);
    writer w = write_to(bytes, *size);
    put_record_front(&w, ENDS, codec->position, 0);
    return put_checksum(&w, codec->stream_check, size);
}

/* Reads the length, payload and checksum that end a header or a record. *c is continued to that checksum. */
static nutc_status get_payload(reader *r, uint32_t *c, reader *payload) {
    uint64_t length = get_varint(r);
    if (r->invalid || length > MAX_PAYLOAD) return NUTC_DAMAGED;
    if (failed(r) || length + CHECKSUM_SIZE > r->size - r->used) return NUTC_MORE;
    *payload = read_from(r->bytes + r->used, (size_t)length);
    r->used += (size_t)length;
    *c = crc(*c, r->bytes, r->used);
    return reverse_bytes(get_bits(r, 32), 4) == *c ? NUTC_OK : NUTC_DAMAGED;
}

static nutc_status get_header(reader *r, uint32_t *c, reader *payload) {
    uint64_t magic = get_bits(r, 32);
    uint64_t version = get_bits(r, 8);
    if (failed(r)) return NUTC_MORE;
    if (magic != MAGIC) return NUTC_DAMAGED;
    *c = 0;
    return version == VERSION ? get_payload(r, c, payload) : NUTC_UNSUPPORTED;
}

nutc_status nutc_read_header(nutc_codec *codec, nutc_channel *channels, size_t count, const uint8_t *bytes,
                             size_t *size) {
    reader r = read_from(bytes, *size);
    reader payload = read_from(NULL, 0);
    uint32_t c = 0;
    *size = 0;
    *codec = (nutc_codec){.channels = NULL};
    nutc_status status = get_header(&r, &c, &payload);
    if (status == NUTC_OK) status = nutc_start_decoder(codec, channels, count, payload.bytes, payload.size);
    if (status == NUTC_OK) *size = r.used;
    codec->stream_check = c;
    return status;
}

/* Where no record starts, a new stream may. Otherwise *size passes to where either could. */
static nutc_status skip_damage(const uint8_t *bytes, size_t available, size_t *size) {
    reader r = read_from(bytes, available);
    reader payload = read_from(NULL, 0);
    uint32_t c = 0;
    nutc_status status = bytes[0] == MAGIC >> 24 ? get_header(&r, &c, &payload) : NUTC_DAMAGED;
    if (status == NUTC_OK) return NUTC_RESTART;
    if (status == NUTC_MORE) return NUTC_MORE;
    *size = 1;
    while (*size < available && bytes[*size] != SYNC >> 8 && bytes[*size] != MAGIC >> 24) ++*size;
    return NUTC_DAMAGED;
}

nutc_status nutc_read_record(nutc_codec *codec, const uint8_t *bytes, size_t *size, int32_t *samples, size_t *frames) {
    reader r = read_from(bytes, *size);
    reader payload = read_from(NULL, 0);
    size_t room = *frames;
    *size = *frames = 0;
    if (!is_decoder(codec)) return NUTC_ARGUMENT;
    uint64_t sync = get_bits(&r, 16);
    uint64_t kind = get_bits(&r, 8);
    if (failed(&r)) return NUTC_MORE;
    uint64_t position = get_varint(&r);
    uint32_t c = codec->stream_check;
    nutc_status status = sync == SYNC && kind <= ENDS ? get_payload(&r, &c, &payload) : NUTC_DAMAGED;
    if (status == NUTC_DAMAGED) return skip_damage(bytes, r.size, size);
    if (status != NUTC_OK) return status;

    if (position > codec->position) {
        codec->position = position;
        codec->in_block = false;
        return NUTC_GAP;
    }
    *size = r.used;
    if (position < codec->position) return NUTC_DAMAGED;
    if (kind == ENDS) return NUTC_END;
    *frames = room;
    status = nutc_decode(codec, payload.bytes, payload.size, samples, frames);
    if (status == NUTC_NO_ROOM) *size = 0;
    return status;
}

/* ---- RTP ---- */

enum { RTP_HEADER_SIZE = 12, MAX_DATAGRAM = 1452, MAX_NAME = 128 };
#define MAX_RTP_SAMPLES (UINT32_C(1) << 17) /* what a receiver takes in one packet, by default */
enum { DESCRIPTION = 0, END = 1 }; /* subtypes of RTCP's APP packet */

static void put_control(writer *w, unsigned subtype, const nutc_codec *codec, const nutc_rtp *rtp) {
    put_bits(w, 0x80CC0000 | (uint32_t)subtype << 24, 32); /* end_control fills in the length */
    put_bits(w, rtp->ssrc, 32);
    put_bits(w, 0x6E757463, 32); /* "nutc" */
    put_varint(w, rtp->index);
    put_varint(w, codec->position);
}

static nutc_status end_control(writer *w, size_t *size) {
    while (w->size % 4) put_bits(w, 0, 8);
    if (w->size <= w->room) w->bytes[3] = (uint8_t)(w->size / 4 - 1);
    return written(w, size);
}

nutc_status nutc_rtp_describe(const nutc_codec *codec, const nutc_rtp *rtp, uint8_t *datagram, size_t *size) {
    size_t name_size = 0;
    while (rtp->name && name_size <= MAX_NAME && rtp->name[name_size]) name_size++;
    if (!is_encoder(codec) || name_size < 1 || name_size > MAX_NAME) return refuse(size);
    writer w = write_to(datagram, *size);
    put_control(&w, DESCRIPTION, codec, rtp);
    put_varint(&w, 3 + varint_size(name_size) + name_size + codec->header_size);
    put_bits(&w, 0x00000100, 32); /* the only fragment: packets of the format, in groups of one, with no parity */
    put_varint(&w, name_size);
    put_bytes(&w, (const uint8_t *)rtp->name, name_size);
    put_bytes(&w, codec->header, codec->header_size);
    return end_control(&w, size);
}

nutc_status nutc_rtp_encode(nutc_codec *codec, nutc_rtp *rtp, const int32_t *samples, size_t *frames,
                            uint8_t *datagram, size_t *size) {
    writer w = write_to(datagram, least(*size, RTP_HEADER_SIZE));
    put_bits(&w, 0x8060, 16); /* version 2, and payload type 96 */
    put_bits(&w, rtp->index, 16);
    put_bits(&w, codec->position, 32);
    put_bits(&w, rtp->ssrc, 32);
    *size = least(*size, MAX_DATAGRAM) - w.room;
    if (is_encoder(codec)) *frames = least(*frames, MAX_RTP_SAMPLES / codec->format.channels);
    nutc_status status = nutc_encode(codec, samples, frames, datagram + w.room, size);
    if (status != NUTC_OK) return status;
    *size += RTP_HEADER_SIZE;
    rtp->index++;
    return NUTC_OK;
}

nutc_status nutc_rtp_end(const nutc_codec *codec, const nutc_rtp *rtp, uint8_t *datagram, size_t *size) {
    if (!is_encoder(codec)) return refuse(size);
    writer w = write_to(datagram, *size);
    put_control(&w, END, codec, rtp);
    return end_control(&w, size);
}

/* ---- The self-test, and statuses in words ---- */

/* The signal is two related resonances. They are so loud that the last bit of a forecast shows in the packets. */
nutc_status nutc_self_test(void) {
    enum { FRAMES = 16, PACKETS = 20 };
    const nutc_format format = {.rate = 8000, .channels = 2, .bits = 32, .max_error = 1, .refresh = 300};
    nutc_codec encoder;
    nutc_codec decoder;
    nutc_channel channels[4];
    if (nutc_start_encoder(&encoder, channels, &format) != NUTC_OK ||
        nutc_start_decoder(&decoder, channels + 2, 2, encoder.header, encoder.header_size) != NUTC_OK) {
        return NUTC_ARITHMETIC;
    }
    uint32_t noise = 1;
    uint32_t c = 0;
    int32_t height = 0;
    int32_t speed = 0;
    for (unsigned p = 0; p < PACKETS; p++) {
        int32_t samples[2 * FRAMES];
        uint8_t packet[12 * FRAMES];
        for (size_t t = 0; t < FRAMES; t++) {
            noise = noise * 1664525 + 1013904223;
            speed += (int32_t)(noise >> 7) - 0x1000000 - height / 4 - speed / 16;
            height += speed;
            samples[2 * t] = height;
            samples[2 * t + 1] = speed - height / 2;
        }
        size_t frames = FRAMES;
        size_t size = sizeof packet;
        if (nutc_encode(&encoder, samples, &frames, packet, &size) != NUTC_OK ||
            nutc_decode(&decoder, packet, size, samples, &frames) != NUTC_OK) {
            return NUTC_ARITHMETIC;
        }
        c = crc(c, packet, size);
    }
    return c == 0x9D8A6606 ? NUTC_OK : NUTC_ARITHMETIC;
}

const char *nutc_explain(nutc_status status) {
    switch (status) {
    case NUTC_OK: return "no error";
    case NUTC_END: return "the stream is complete";
    case NUTC_MORE: return "the stream is cut off";
    case NUTC_ARGUMENT: return "a setting is out of range, or the codec was not started for this";
    case NUTC_RANGE: return "a sample does not fit the format's bits";
    case NUTC_NO_ROOM: return "a buffer or the array of channels is too small";
    case NUTC_UNSUPPORTED: return "the stream has a mode, target or feature that needs the Go decoder";
    case NUTC_DAMAGED: return "the bytes are damaged, or are not nutc";
    case NUTC_MISMATCH: return "the samples are not the encoder's: a packet was changed, lost or repeated";
    case NUTC_WAITING: return "the packet continues a block that cannot be decoded";
    case NUTC_GAP: return "records are missing";
    case NUTC_RESTART: return "the stream is cut off, and another starts";
    case NUTC_ARITHMETIC: return "this build's floating point is not exact";
    }
    return "unknown status";
}
