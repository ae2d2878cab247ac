/* Between residues as letters and the NUC, CASE and EXTRA streams. */
#ifndef FASTX_RESIDUES_H
#define FASTX_RESIDUES_H

#include "fastx/streams.h"

/* Sets the alphabet and the sequence from the residues, in the narrowest alphabet that leaves few holes. See
 * hc_block_start for what else counts. */
HC_MUST_CHECK hc_status hc_pack_residues(hc_cpu cpu, hc_streams *streams, hc_block_start start, hc_error *error);

/* How many residues the symbols and holes stand for. */
uint64_t hc_count_residues(const hc_sequence *sequence);

/* Spells out the residues from `start` to `end`, which must lie within the sequence; its toggles and holes must rise.
 * It may write HC_SLACK bytes more. */
void hc_spell_residues(hc_cpu cpu, hc_alphabet alphabet, const hc_sequence *sequence, uint64_t start, uint64_t end,
                       uint8_t *out);

/* Spells out the residues of streams in order, a few at a time, so that they stay in the processor's cache. */
typedef struct {
    hc_cpu cpu;
    hc_streams *streams; /* its `residues` hold those from `start` to `end` */
    uint64_t count, taken;
    uint64_t start, end;
    size_t hole;       /* the first that does not lie before `start` */
    uint64_t in_holes; /* the residues of those that do */
} hc_speller;

#define HC_SPELLED_AT_ONCE ((size_t)16 << 10)

HC_MUST_CHECK hc_status hc_speller_start(hc_speller *speller, hc_cpu cpu, hc_streams *streams, hc_error *error);

/* The next residues, of which there must be so many left. They last until the next call. `count` is at most
 * HC_SPELLED_AT_ONCE or the size of the QUAL stream, whichever is larger, so that a read can be taken whole. */
const uint8_t *hc_speller_take(hc_speller *speller, uint64_t count);

#endif
