/* Turning away files that are not FASTA or FASTQ. */
#ifndef FASTX_SNIFF_H
#define FASTX_SNIFF_H

#include "base/buffer.h"

/* Judges a file by its first uncompressed bytes. One of another kind is HC_ERR_INPUT, with what it seems to be and how
 * to convert it. Any text with a header line passes, in UTF-16 too, as do bare residues and an empty file. */
HC_MUST_CHECK hc_status hc_sniff(hc_bytes start, hc_error *error);

#endif
