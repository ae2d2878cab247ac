/* A .hec file as the place where objects go. */
#ifndef OPS_EXPORT_H
#define OPS_EXPORT_H

#include "ops/rewrite.h"

typedef struct {
    hc_archive_writer *writer;
    hc_buffer held; /* the start of an object, while it may yet be a small one */
    bool large;
} hc_exporter;

/* A zeroed exporter can be closed. */
HC_MUST_CHECK hc_status hc_exporter_open(hc_exporter *exporter, const hc_output *output, hc_error *error);
hc_destination hc_exporter_destination(hc_exporter *exporter, const char *task);
void hc_exporter_close(hc_exporter *exporter);

#endif
