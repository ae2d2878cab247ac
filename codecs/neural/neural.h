/* One engine for bases, behind two codecs: `neural` mixes all of its parts that pay, and `learned` the token models
 * alone. The methods are those of GeCo3 (Silva, Pratas and Pinho, GigaScience 9, 2020) and PMKLC (Sun et al., KDD
 * 2025), in integers. */
#ifndef CODECS_NEURAL_NEURAL_H
#define CODECS_NEURAL_NEURAL_H

#include "codecs/codec.h"

/* These numbers are stored. */
enum {
    HC_PART_FRAMES = 1,   /* the codon phase model */
    HC_PART_CONTEXTS = 2, /* counts after contexts of several orders, on both strands */
    HC_PART_TOLERANT = 4, /* a long one, hashed: as it is, and through substitutions */
    HC_PART_COPIES = 8,   /* earlier copies, followed side by side */
    HC_PART_NETWORK = 16, /* a hidden layer that weighs the other parts */
    HC_PART_PUBLIC = 32,  /* the token model that is part of the format */
    HC_PART_PRIVATE = 64, /* in its place, one trained on these bases and stored with them */
    HC_PART_DYNAMIC = 128,
    HC_PART_PASSING = 256, /* chunks pass on what they learn */
    HC_ALL_PARTS = 511
};

#define HC_MOST_CHUNKS 32
/* With the known ones. */
#define HC_MOST_NEURAL_BASES ((uint64_t)1 << 30)

typedef struct {
    unsigned parts;
    unsigned chunks; /* that are coded side by side */
} hc_neural_plan;

/* What is known of a base before it is coded. The lowest two bits are the base that is expected. */
enum {
    HC_GUIDE_NOT = 2, /* shifted left by 1, 2 or 3: it is not the expected base changed by that exclusive or */
    HC_GUIDE_EXPECTED = 32,
    HC_GUIDE_CERTAIN = 64,
    HC_GUIDE_RESTART = 128 /* it does not follow on from the base before */
};

/* Zeroed, it is no help. It must be the same both ways. */
typedef struct {
    hc_strand known;       /* forward; the bases to code may resemble these */
    const uint8_t *guides; /* one for each base, and two to spare */
} hc_neural_help;

/* The encoder's choice for a codec and an amount. */
hc_neural_plan hc_neural_select(hc_codec_id codec, uint64_t count);

/* As hc_codec's functions. The plan is stored. */
HC_MUST_CHECK hc_status hc_neural_encode(const hc_codec_context *context, hc_neural_plan plan, hc_neural_help help,
                                         hc_symbols bases, hc_buffer *out, hc_error *error);
HC_MUST_CHECK hc_status hc_neural_decode(const hc_codec_context *context, hc_neural_help help, hc_bytes coded,
                                         uint64_t count, uint8_t *out, hc_error *error);

#endif
