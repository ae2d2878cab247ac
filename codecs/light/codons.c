#include "codecs/light/codons.h"

#include <stdbool.h>

/* The standard code, for codons in the order AAA, AAC, AAG, AAT, ACA and so on. */
static const char genetic_code[] = "KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF";

/* Roughly how many of 1,000 residues of a protein are each amino acid. */
static const uint8_t abundance['Z'] = {
    ['A'] = 85, ['C'] = 12, ['D'] = 55,  ['E'] = 60, ['F'] = 40, ['G'] = 70, ['H'] = 20,
    ['I'] = 60, ['K'] = 55, ['L'] = 100, ['M'] = 25, ['N'] = 42, ['P'] = 42, ['Q'] = 40,
    ['R'] = 52, ['S'] = 65, ['T'] = 55,  ['V'] = 68, ['W'] = 13, ['Y'] = 32, ['*'] = 3};

/* How much each kind of DNA favours G and C, in percent: in the choice among synonyms, in the choice of amino acids,
 * and in its two states outside genes. */
#define RICH_SYNONYMS 66
#define RICH_RESIDUES 55
#define POOR_SYNONYMS 30
#define POOR_RESIDUES 44
#define RICH_PLAIN 50
#define RICH_EXTREME 60
#define POOR_PLAIN 40
#define POOR_EXTREME 28

typedef struct {
    uint32_t synonyms, residues, outside[2];
} composition;

static uint32_t favour(uint32_t percent, unsigned base) { return base == 1 || base == 2 ? percent : 100 - percent; }

static uint32_t favour_codon(uint32_t percent, unsigned codon) {
    return favour(percent, codon >> 4) * favour(percent, codon >> 2 & 3) * favour(percent, codon & 3);
}

/* How common each codon is, as it is read on the gene's strand and on the other. */
static void weigh_codons(composition kind, uint32_t forward[64], uint32_t reverse[64]) {
    uint32_t synonyms['Z'] = {0};
    for (unsigned codon = 0; codon < 64; codon++)
        synonyms[(uint8_t)genetic_code[codon]] += favour_codon(kind.synonyms, codon);
    for (unsigned codon = 0; codon < 64; codon++) {
        uint8_t residue = (uint8_t)genetic_code[codon];
        unsigned first = codon >> 4, second = codon >> 2 & 3, third = codon & 3;
        uint32_t share = favour_codon(kind.synonyms, codon) * 256 / synonyms[residue];
        forward[codon] =
            abundance[residue] * share * favour(kind.residues, first) * favour(kind.residues, second) >> 12;
        reverse[63 - (third << 4 | second << 2 | first)] = forward[codon];
    }
}

/* The distribution of a base that has `known` bases of its triplet before it, whose value is `prefix`. */
static void condition(const uint32_t triplets[64], unsigned known, unsigned prefix, int16_t probabilities[4]) {
    unsigned span = 16U >> 2 * known;
    uint32_t sums[4] = {1, 1, 1, 1};
    for (unsigned base = 0; base < 4; base++)
        for (unsigned i = 0; i < span; i++) sums[base] += triplets[(prefix * 4 + base) * span + i];
    uint32_t unit = (UINT32_C(1) << 31) / (sums[0] + sums[1] + sums[2] + sums[3]);
    for (unsigned base = 0; base < 4; base++) probabilities[base] = (int16_t)(sums[base] * unit >> 16);
}

static void fill_gene(int16_t prior[16][4][HC_FRAME_STATES], const uint32_t triplets[64], unsigned first, bool down) {
    for (unsigned known = 0; known < 3; known++) {
        unsigned state = first + (down ? 2 - known : known), prefixes = 1U << 2 * known;
        for (unsigned prefix = 0; prefix < prefixes; prefix++) {
            int16_t probabilities[4];
            condition(triplets, known, prefix, probabilities);
            for (unsigned pair = prefix; pair < 16; pair += prefixes)
                for (unsigned base = 0; base < 4; base++)
                    prior[(pair & 3) << 2 | pair >> 2][base][state] = probabilities[base];
        }
    }
}

void hc_codon_prior(int16_t prior[16][4][HC_FRAME_STATES]) {
    const composition kinds[2] = {{RICH_SYNONYMS, RICH_RESIDUES, {RICH_PLAIN, RICH_EXTREME}},
                                  {POOR_SYNONYMS, POOR_RESIDUES, {POOR_PLAIN, POOR_EXTREME}}};
    for (unsigned kind = 0; kind < 2; kind++) {
        unsigned first = kind * HC_FRAME_KIND;
        uint32_t forward[64], reverse[64];
        weigh_codons(kinds[kind], forward, reverse);
        fill_gene(prior, forward, first + HC_FRAME_FORWARD, false);
        fill_gene(prior, reverse, first + HC_FRAME_REVERSE, true);
        for (unsigned i = 0; i < 2; i++)
            for (unsigned pair = 0; pair < 16; pair++)
                for (unsigned base = 0; base < 4; base++)
                    prior[pair][base][first + HC_FRAME_NONE + i] =
                        (int16_t)(favour(kinds[kind].outside[i], base) * 16384 / 100);
    }
}

/* The amino acid of the three bases in the lowest bits. */
static char translate(unsigned bases, bool reverse) {
    return genetic_code[reverse ? ~bases & 63 : (bases & 3) << 4 | (bases & 12) | (bases >> 4 & 3)];
}

void hc_codon_synonyms(uint16_t synonyms[1024][4]) {
    for (unsigned bases = 0; bases < 1024; bases++) {
        for (unsigned change = 0; change < 4; change++) {
            unsigned states = 0;
            for (unsigned state = 0; change && state < HC_FRAME_NONE; state++) {
                bool reverse = state >= HC_FRAME_REVERSE;
                unsigned shift = 2 * (reverse ? state - HC_FRAME_REVERSE : 2 - state);
                bool same = translate(bases >> shift, reverse) == translate((bases ^ change << 4) >> shift, reverse);
                states |= (unsigned)same << state;
            }
            synonyms[bases][change] = (uint16_t)(states | states << HC_FRAME_KIND);
        }
    }
}
