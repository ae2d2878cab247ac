/* Printing many stretches of one sample. They come out in the order asked for, but are fetched in batches in the order
 * of the file, so that scattered ones do not decode the same blocks again and again. */
#ifndef CLI_GET_STRETCHES_H
#define CLI_GET_STRETCHES_H

#include "get/requests.h"
#include "printer.h"

/* Set the first two. */
typedef struct {
    const request *asked;
    hc_region region;
    size_t offset; /* among the residues of its batch */
} stretch;

typedef struct {
    printer printer;
    bool reverse, fastq;
    const char *sample; /* the name that headers start with where the record's does not tell it, or NULL */
} stretch_printer;

/* The stretches are in the order of their requests. */
hc_status print_stretches(stretch_printer *self, hc_sample *sample, stretch *all, size_t count, hc_error *error);

#endif
