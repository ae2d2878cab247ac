/* Printing residues as FASTA records, as `samtools faidx` does. */
#ifndef CLI_PRINTER_H
#define CLI_PRINTER_H

#include "arguments.h"
#include "output.h"

/* That of samtools. */
#define DEFAULT_WIDTH 60

/* A failure to write is kept by the output, which reports it when it is closed. */
typedef struct {
    hc_output sink;
    int failure;
    uint64_t width;
    uint64_t column;
    bool scores; /* it fetches and turns around qualities, in place of residues */
} printer;

printer printer_of(const invocation *call, output *out);
void print_text(printer *self, const char *text);
/* Prints residues that are in memory, which it may turn around, and ends their last line. */
void print_residues(printer *self, char *residues, size_t count, bool reverse);
/* Likewise a region of any size, piece by piece. */
hc_status print_region(printer *self, hc_sample *sample, const hc_region *region, bool reverse, hc_error *error);

void warn_if_clipped(const hc_sample *sample, const char *text, const hc_region *region);
/* Resolves a region, and warns if it is cut short. Returns false after saying why not. */
bool locate(const hc_sample *sample, const char *text, hc_region *region);

#endif
