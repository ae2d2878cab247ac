/* What a gene looks like before any has been seen: worked out from the genetic code. */
#ifndef CODECS_LIGHT_CODONS_H
#define CODECS_LIGHT_CODONS_H

#include <stdint.h>

/* The states of the frame model. States 0 to 7 are for DNA that is rich in G and C, and 8 to 15 are the same for DNA
 * that is poor in them. */
enum {
    HC_FRAME_FORWARD = 0, /* plus the place in its codon, for a base of a gene on this strand */
    HC_FRAME_REVERSE = 3, /* the same for a gene on the other strand, whose places count down */
    HC_FRAME_NONE = 6,    /* outside genes: two states, of which the second has the more extreme composition */
    HC_FRAME_KIND = 8,
    HC_FRAME_STATES = 16
};

/* For each two bases (the newer in the top bits), next base and state: its probability in 32768ths. */
void hc_codon_prior(int16_t prior[16][4][HC_FRAME_STATES]);

/* For five bases (the newest in the top bits) and each other base that could stand in the middle, given as an
 * exclusive or: a bit for each state in which that change keeps the amino acid. */
void hc_codon_synonyms(uint16_t synonyms[1024][4]);

#endif
