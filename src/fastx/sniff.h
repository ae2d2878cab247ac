/* Turning away files that are not FASTA or FASTQ. */
#ifndef FASTX_SNIFF_H
#define FASTX_SNIFF_H

#include "base/buffer.h"

/* Judges a file by its first uncompressed bytes. One of another kind is HC_ERR_INPUT, with what it seems to be and how
 * to convert it. Any text with a header line passes, in UTF-16 too, as do bare residues and an empty file. */
HC_MUST_CHECK hc_status hc_sniff(hc_bytes start, hc_error *error);

/* So many bytes are enough for the next two. */
#define HC_GLANCE ((size_t)16 << 10)

typedef enum { HC_PACKAGE_NONE, HC_PACKAGE_TAR, HC_PACKAGE_ZIP } hc_package;

hc_package hc_package_of(hc_bytes start);

/* Stricter than hc_sniff(), for a file that nothing else vouches for: it starts with a header, and residues follow. */
bool hc_is_surely_sequence(hc_bytes start);

#endif
