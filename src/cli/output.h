/* Where data goes: standard output, a device or pipe, or a file that appears whole or not at all. One is open at a
 * time. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include <limits.h>

#include "hecate.h"

typedef struct {
    bool force;    /* an existing file may be replaced */
    bool confined; /* a link, device or pipe at the path counts as a file in the way, and is not written through */
} output_rules;

/* Writes of this size or more go straight out. */
#define OUTPUT_BUFFER_SIZE ((size_t)1 << 16)

typedef struct {
    const char *label;
    output_rules rules;
    int descriptor;
    int failure; /* the errno of the first write that failed */
    hc_compressor *compressor;
    char target[PATH_MAX];
    char temporary[PATH_MAX]; /* empty where there is nothing to rename */
    size_t buffered;
    char buffer[OUTPUT_BUFFER_SIZE];
} output;

/* `path` is NULL or "-" for standard output, and must outlast the output. Returns false after saying why not; there is
 * then nothing to close. */
bool output_open(output *out, const char *path, output_rules rules);

/* What the end of a name asks for. */
hc_compression compression_named(const char *path);

/* From here on, what is written is compressed so. If that fails, it says why and closes the output. */
bool output_compress(output *out, hc_store *store, hc_compression kind);
/* Writes the end of the compressed data. Closing does so by itself. */
hc_status output_end_compression(output *out, hc_status status, hc_error *error);

hc_output output_sink(output *out);

/* Writes what is in its own buffer. False if a write has failed, which closing it reports. */
bool output_flush(output *out);

/* Takes the outcome of the work that wrote it. After HC_OK the file is synced and put in its place; otherwise it is
 * deleted. Returns false after reporting that outcome, or a failure of its own. */
bool output_close(output *out, hc_status status, hc_error *error);

/* Returns 0 or an errno value: without `force`, EEXIST if the name is taken. */
int give_name(const char *temporary, const char *target, bool force);
void say_unwritten(const char *label, int code);

/* Makes new names in a folder last. An output that is not confined does so by itself. */
void sync_folder(const char *path);

#endif
