/* The names of samples and references. */
#ifndef FASTX_NAME_H
#define FASTX_NAME_H

#include "base/buffer.h"

/* The file's name less its compression suffixes and one FASTA or FASTQ suffix, in any case: "HG002.1" for
 * "data/HG002.1.fa.gz". A suffix that is the whole name stays. The result lies inside `path`. */
hc_bytes hc_name_from_path(const char *path);

/* What follows the last slash but for those at the end. It lies inside `path`. */
hc_bytes hc_last_part(const char *path);

/* Likewise less the suffixes of a tar or zip archive. */
hc_bytes hc_name_from_archive(const char *path);

typedef enum { HC_SUFFIX_OTHER, HC_SUFFIX_SEQUENCE, HC_SUFFIX_ARCHIVE } hc_suffix;

/* What the file's name says that it is, under any compression, even one that is not read. */
hc_suffix hc_suffix_of(const char *path);

/* HC_ERR_ARGUMENT unless `name` is 1 to HC_NAME_MAX bytes, none of them an ASCII control character. */
HC_MUST_CHECK hc_status hc_name_check(hc_bytes name, hc_error *error);

#endif
