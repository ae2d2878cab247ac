/* The names of samples and references. */
#ifndef FASTX_NAME_H
#define FASTX_NAME_H

#include "base/buffer.h"

/* The file's name less its compression suffixes and one FASTA or FASTQ suffix, in any case: "HG002.1" for
 * "data/HG002.1.fa.gz". A suffix that is the whole name stays. The result lies inside `path`. */
hc_bytes hc_name_from_path(const char *path);

/* HC_ERR_ARGUMENT unless `name` is 1 to HC_NAME_MAX bytes, none of them an ASCII control character. */
HC_MUST_CHECK hc_status hc_name_check(hc_bytes name, hc_error *error);

#endif
