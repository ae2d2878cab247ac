#include "message.h"

#include <stdlib.h>
#include <syslog.h>

#include "progress.h"
#include "table.h"
#include "text.h"

#define LINE_SIZE (4 * HC_MESSAGE_SIZE)

static bool quiet, logs;

void say_to_log(void) { logs = true; }

void silence(void) { quiet = true; }

static void print_line(const char *prefix, const char *text) {
    if (logs) syslog(LOG_USER | LOG_WARNING, "%s", text);
    flockfile(stderr);
    progress_clear();
    fputs(prefix, stderr);
    (void)print_escaped(stderr, text, SIZE_MAX);
    fputc('\n', stderr);
    funlockfile(stderr);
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
    char matched[32] = "", match[HC_MESSAGE_SIZE] = "";
    if (result->bases) {
        /* Rounded down, so that 100% means all. */
        unsigned share = (unsigned)((double)result->matched_bases / (double)result->bases * 1000);
        (void)snprintf(matched, sizeof matched, ", %u.%u%% matched", share / 10, share % 10);
    }
    if (result->reference)
        (void)snprintf(match, sizeof match, "%s, reference %s%s", matched, result->reference,
                       result->reference_chosen ? " (chosen as the best match)" : "");
    say("%s: %s -> %s (%s)%s", result->name, size_text(result->size).text, size_text(result->stored_size).text,
        ratio_text(result->size, result->stored_size).text, match);
}
