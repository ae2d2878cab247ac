/* Codecs: symbols in, bytes out. A new one is a file and a row in codecs/table.c. */
#ifndef CODECS_CODEC_H
#define CODECS_CODEC_H

#include "base/buffer.h"
#include "base/cpu.h"
#include "base/meter.h"
#include "base/sequence.h"
#include "base/workers.h"

/* These numbers are stored. */
typedef enum {
    HC_CODEC_RAW = 0,
    HC_CODEC_ZSTD = 1,
    HC_CODEC_BWT = 2,
    HC_CODEC_LIGHT = 3, /* a light context model for bases */
    HC_CODEC_TEXT = 4,  /* a context model for short text and numbers */
    HC_CODEC_MODEL = 5, /* not in the table: the coders of diff/, which take more than symbols */
    HC_CODEC_MARKOV = 6,
    HC_CODEC_HUFFMAN = 7,
    HC_CODEC_RANS = 8,
    HC_CODEC_NAMES = 9,
    HC_CODEC_BINNED = 10,
    HC_CODEC_REPEATS = 11, /* nor this: diff/repeats.h, in front of another codec */
    HC_CODEC_NEURAL = 12,
    HC_CODEC_LEARNED = 13,
    HC_CODEC_GUIDED = 14, /* nor this: diff/guided.h */
    HC_CODEC_TILES = 15,  /* any stretch of it decodes alone: codecs/tiles/tiles.h */
    HC_CODEC_LINES = 16
} hc_codec_id;

/* Symbols of 2, 4 or 8 bits, the first in the lowest bits of the first byte. The unused bits of the last byte are
 * zero. Two-bit symbols are A, C, G, T in that order. */
typedef struct {
    const uint8_t *data;
    uint64_t count;
    unsigned bits;
} hc_symbols;

HC_INLINE size_t hc_symbols_size(uint64_t count, unsigned bits) { return hc_divide_up(count, 8 / bits); }

/* The most bytes of symbols that one call takes. */
#define HC_CODEC_MAX_SIZE ((size_t)1 << 30)

typedef struct {
    hc_cpu cpu;
    hc_workers *workers;   /* may be NULL */
    hc_level level;        /* how hard the encoder tries; decoding does not depend on it */
    bool is_sequence;      /* a hint to the encoder, likewise */
    bool is_reads;         /* another */
    hc_bytes primer;       /* text likely to resemble the symbols; the same both ways, and a codec may ignore it */
    const uint64_t *reads; /* the length of each read, or of each header's record; likewise */
    size_t read_count;
    const hc_sequence *sequence; /* of those reads, or NULL: its holes, and for qualities its bases; likewise */
    hc_meter *meter;             /* hears from slow codecs how far they are; may be NULL */
} hc_codec_context;

typedef struct {
    hc_codec_id id;
    const char *name;
    unsigned widths; /* the symbol widths it takes, or'ed together */
    /* Appends to `out`. The bytes depend on the symbols, the level, the primer and the reads alone. */
    hc_status (*encode)(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error);
    /* Fills hc_symbols_size(count, bits) bytes of `out`. Any `coded` is safe: it gives some symbols or
     * HC_ERR_DAMAGED. The caller keeps the count and the coded size, so no codec stores them. */
    hc_status (*decode)(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error);
} hc_codec;

/* NULL for a number that this release does not know. */
const hc_codec *hc_codec_by_id(unsigned id);

/* Appends the coded symbols to `out`. Fails if the codec does not take symbols of this width or number. */
HC_MUST_CHECK hc_status hc_encode(hc_codec_id id, const hc_codec_context *context, hc_symbols symbols, hc_buffer *out,
                                  hc_error *error);

/* Replaces the content of `out`. An unknown codec is HC_ERR_UNSUPPORTED, and the message gives its number. */
HC_MUST_CHECK hc_status hc_decode(unsigned id, const hc_codec_context *context, hc_bytes coded, uint64_t count,
                                  unsigned bits, hc_buffer *out, hc_error *error);

#endif
