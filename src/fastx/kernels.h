/* The inner loops of splitting and joining. All may read and write up to HC_SLACK bytes past their ends. */
#ifndef FASTX_KERNELS_H
#define FASTX_KERNELS_H

#include "base/sequence.h"

/* The number of residues that `text` starts with. */
size_t hc_residue_span(hc_cpu cpu, const uint8_t *text, size_t size);

/* Copies to `out` the residues of the lines that `text` starts with, for as long as each is `width` residues and
 * then `ending`, with no more white space. Returns how many lines that was; it may stop before the last of them. */
size_t hc_take_lines(hc_cpu cpu, hc_bytes text, size_t width, hc_bytes ending, uint8_t *out);

/* Appends the bases that `residues` starts with, and their case. `fourth` is 'T' or 'U'. Returns how many. */
size_t hc_pack_bases(hc_cpu cpu, const uint8_t *residues, size_t size, char fourth, hc_sequence *sequence);

/* Spells out `count` bases from `at` on. `letters` holds the four letters, the first in its lowest byte. */
void hc_unpack_bases(hc_cpu cpu, const uint8_t *bases, uint64_t at, size_t count, uint32_t letters, uint8_t *out);

#endif
