/* Printing what one sample has of a region of its reference. */
#ifndef CLI_PIECES_H
#define CLI_PIECES_H

#include "printer.h"

typedef struct {
    hc_sample *reference;
    hc_region region;
} locus;

/* Goes after the sample's name. It is empty if that has the region once and whole. */
typedef struct {
    char text[128];
    bool warns;
} locus_remark;

hc_status print_locus(printer *to, const locus *wanted, hc_sample *sample, const char *name, locus_remark *remark,
                      hc_error *error);

#endif
