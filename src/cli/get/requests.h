/* The regions that are asked for, as operands, in a list or in a BED file. */
#ifndef CLI_GET_REQUESTS_H
#define CLI_GET_REQUESTS_H

#include "arguments.h"
#include "lists/lines.h"

typedef struct {
    const char *text;   /* a region, or from BED a record's name */
    const char *strand; /* NULL unless from BED, as are the next two */
    uint64_t start, end;
    bool found; /* some sample has its record */
} request;

typedef struct {
    request *at; /* a file's come first */
    size_t count;
    lines file;
} requests;

/* Regions follow the name, unless --all stands in its place. */
static inline size_t first_region_operand(const invocation *call) { return has(call, OPT_ALL) ? 0 : 1; }

/* Returns false after saying why not. Free them either way. */
bool requests_read(requests *list, const invocation *call);
void requests_free(requests *list);

/* Whether a line that is no region looks like one of a BED file. */
bool looks_like_bed(const char *line);

#endif
