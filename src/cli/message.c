#include "message.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>

#include "progress.h"
#include "table.h"
#include "text.h"

#define LINE_SIZE (4 * HC_MESSAGE_SIZE)

static bool quiet, logs;

/* Lines that the next message will bring along. They leave in one write, which a pipe does not mix with others. */
static struct {
    char text[PIPE_BUF];
    size_t size;
} held;

void say_to_log(void) { logs = true; }

void silence(void) { quiet = true; }

static void print_line(const char *prefix, const char *text) {
    if (logs) syslog(LOG_USER | LOG_WARNING, "%s", text);
    flockfile(stderr);
    progress_clear();
    if (held.size) (void)fwrite(held.text, 1, held.size, stderr);
    held.size = 0;
    fputs(prefix, stderr);
    (void)print_escaped(stderr, text, SIZE_MAX);
    fputc('\n', stderr);
    funlockfile(stderr);
}

/* False if the line has to be printed now. */
static bool hold_line(const char *text) {
    size_t size = strlen(text);
    if (!is_printable(text)) return false;
    flockfile(stderr);
    bool fits = size < sizeof held.text - held.size;
    if (fits) {
        memcpy(held.text + held.size, text, size);
        held.text[held.size + size] = '\n';
        held.size += size + 1;
    }
    funlockfile(stderr);
    return fits;
}

void say(const char *format, ...) {
    if (quiet) return;
    char text[LINE_SIZE];
    FORMAT_INTO(text, format);
    print_line("", text);
}

void say_warning(const char *format, ...) {
    char text[LINE_SIZE];
    FORMAT_INTO(text, format);
    print_line(PROGRAM ": warning: ", text);
}

void say_error(const char *format, ...) {
    char text[LINE_SIZE];
    FORMAT_INTO(text, format);
    print_line(PROGRAM ": ", text);
}

void say_out_of_memory(void) { say_error("out of memory"); }

bool succeeded(hc_status status, const hc_error *error) {
    if (status != HC_OK) say_error("%s", error->message);
    return status == HC_OK;
}

hc_status fail(hc_error *error, hc_status status, const char *format, ...) {
    FORMAT_INTO(error->message, format);
    error->system_error = 0;
    return error->status = status;
}

void *allocate(size_t count, size_t item_size) {
    void *memory = calloc(count ? count : 1, item_size);
    if (!memory) say_out_of_memory();
    return memory;
}

static void say_stored(const hc_put_result *result) {
    char matched[32] = "", match[HC_MESSAGE_SIZE] = "", text[LINE_SIZE];
    if (result->bases) {
        /* Rounded down, so that 100% means all. */
        unsigned share = (unsigned)((double)result->matched_bases / (double)result->bases * 1000);
        (void)snprintf(matched, sizeof matched, ", %u.%u%% matched", share / 10, share % 10);
    }
    if (result->reference)
        (void)snprintf(match, sizeof match, "%s, reference %s%s", matched, result->reference,
                       result->reference_chosen ? " (chosen as the best match)" : "");
    (void)snprintf(text, sizeof text, "%s: %s -> %s (%s)%s", result->name, size_text(result->size).text,
                   size_text(result->stored_size).text, ratio_text(result->size, result->stored_size).text, match);
    if (!result->more || !hold_line(text)) print_line("", text);
}

void say_result(void *failures, const hc_put_result *result) {
    if (result->error) {
        if (failures) ++*(size_t *)failures;
        say_error("%s", result->error->message);
        return;
    }
    if (result->repeated) {
        say_warning("%s: an exact duplicate of an earlier one was dropped, so it is stored once", result->name);
        return;
    }
    if (result->unchanged || result->mended) {
        say("%s: %s", result->name, result->mended ? "was damaged, and is mended" : "already stored, unchanged");
        return;
    }
    if (!result->size) say_warning("%s is empty; check what made it", result->name);
    if (!quiet) say_stored(result);
}
