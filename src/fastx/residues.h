/* Between residues as letters and the NUC, CASE and EXTRA streams. */
#ifndef FASTX_RESIDUES_H
#define FASTX_RESIDUES_H

#include "fastx/streams.h"

/* Sets the alphabet and the sequence from the residues, in the narrowest alphabet that leaves few holes. */
HC_MUST_CHECK hc_status hc_pack_residues(hc_cpu cpu, hc_streams *streams, hc_error *error);

/* Sets the residues from the alphabet and the sequence. */
HC_MUST_CHECK hc_status hc_unpack_residues(hc_cpu cpu, hc_streams *streams, hc_error *error);

#endif
