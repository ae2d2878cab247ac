/* Between residues as letters and the NUC, CASE and EXTRA streams. */
#ifndef FASTX_RESIDUES_H
#define FASTX_RESIDUES_H

#include "fastx/streams.h"

/* Sets the alphabet and the sequence from the residues, in the narrowest alphabet that leaves few holes. See
 * hc_block_start for `unmatched`. */
HC_MUST_CHECK hc_status hc_pack_residues(hc_cpu cpu, hc_streams *streams, bool unmatched, hc_error *error);

/* Sets the residues from the alphabet and the sequence. */
HC_MUST_CHECK hc_status hc_unpack_residues(hc_cpu cpu, hc_streams *streams, hc_error *error);

/* How many residues the symbols and holes stand for. */
uint64_t hc_count_residues(const hc_sequence *sequence);

/* Spells out the residues from `start` to `end`, which must lie within the sequence; its toggles and holes must rise.
 * It may write HC_SLACK bytes more. */
void hc_spell_residues(hc_cpu cpu, hc_alphabet alphabet, const hc_sequence *sequence, uint64_t start, uint64_t end,
                       uint8_t *out);

#endif
