#include "store.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "descriptor.h"
#include "message.h"
#include "progress.h"
#include "scratch.h"

static void on_note(void *user, hc_note_kind kind, const char *message) {
    (void)user;
    (kind == HC_NOTE_WARNING ? say_warning : say)("%s", message);
}

const char *store_path(const invocation *call) {
    if (has(call, OPT_STORE)) return call->text[OPT_STORE];
    const char *path = getenv("HECATE_STORE");
    return path && *path ? path : DEFAULT_STORE;
}

const char *store_title(const invocation *call) {
    const char *path = has(call, OPT_FILE) ? call->text[OPT_FILE] : store_path(call), *slash = strrchr(path, '/');
    return slash && slash[1] ? slash + 1 : path;
}

hc_store_options store_options(const invocation *call, hc_open_mode mode) {
    return (hc_store_options){.mode = mode,
                              .threads = (unsigned)call->number[OPT_THREADS],
                              .on_progress = progress_is_enabled() ? progress_update : NULL,
                              .on_note = on_note,
                              .reference_store = store_path(call)};
}

/* `file` is NULL for the store. */
static hc_store *open_either(const char *file, const hc_store_options *options) {
    hc_store *store = NULL;
    hc_error error;
    if (!file)
        return succeeded(hc_store_open(&store, options->reference_store, options, &error), &error) ? store : NULL;
    file = seekable_path(file);
    return file && succeeded(hc_store_open_file(&store, file, options, &error), &error) ? store : NULL;
}

hc_store *open_store(const invocation *call, hc_open_mode mode) {
    hc_store_options options = store_options(call, mode);
    return open_either(call->text[OPT_FILE], &options);
}

hc_store *open_file(const invocation *call, const char *path) {
    hc_store_options options = store_options(call, HC_OPEN_READ);
    return open_either(path, &options);
}

hc_store *open_reader(const invocation *call, const hc_store_options *options) {
    return open_either(call->text[OPT_FILE], options);
}

hc_store *open_no_store(const invocation *call) {
    hc_store_options options = store_options(call, HC_OPEN_READ);
    hc_store *store = NULL;
    hc_error error;
    return succeeded(hc_store_open(&store, NULL, &options, &error), &error) ? store : NULL;
}

int with_sample(const invocation *call, bool (*work)(const invocation *call, hc_store *store, hc_sample *sample)) {
    hc_store *store = open_store(call, HC_OPEN_READ);
    hc_sample *sample = NULL;
    hc_error error;
    bool ok = store && succeeded(hc_sample_open(&sample, store, call->operands[0], &error), &error) &&
              work(call, store, sample);
    hc_sample_close(sample);
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

int refuse_terminal(const invocation *call, const char *path) {
    if (!is_dash(path) || !isatty(STDOUT_FILENO)) return 0;
    return usage_error(call->command, "a .hec file is not for a terminal; redirect it, or name a file");
}

static int copy_all(int from, int to) {
    char buffer[1 << 16];
    size_t size = 1;
    int code = 0;
    while (size && !code) {
        code = read_some(from, buffer, sizeof buffer, &size);
        if (!code) code = write_all(to, buffer, size);
    }
    return code;
}

int nameless_file(void) {
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/" PROGRAM "-XXXXXX", temporary_folder());
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor >= 0) (void)unlink(path);
    return descriptor;
}

const char *seekable_path(const char *path) {
    static char copy_path[PATH_MAX];
    static int copy = -1;
    struct stat status;
    if (!is_dash(path) && (stat(path, &status) != 0 || !S_ISFIFO(status.st_mode))) return path;
    int from = open_input(path);
    if (from < 0) return NULL;

    if (copy >= 0) close(copy);
    copy = nameless_file();
    int code = copy < 0 ? errno : copy_all(from, copy);
    close(from);
    if (code) {
        say_error("%s: cannot copy it to %s: %s; set TMPDIR, or name a file", input_label(path), temporary_folder(),
                  strerror(code));
        return NULL;
    }
    (void)snprintf(copy_path, sizeof copy_path, "/dev/fd/%d", copy);
    return copy_path;
}

hc_put_options put_options(const invocation *call) {
    return (hc_put_options){.level = (hc_level)call->number[OPT_LEVEL],
                            .reference = call->text[OPT_REF],
                            .no_reference = has(call, OPT_NO_REF),
                            .split_records = has(call, OPT_SPLIT_RECORDS),
                            .replace = has(call, OPT_REPLACE),
                            .skip_verify = has(call, OPT_NO_VERIFY),
                            .codecs = call->repeats,
                            .codec_count = call->repeat_count,
                            .flags = has(call, OPT_ALLOW_EMPTY) ? HC_PUT_ALLOW_EMPTY : 0,
                            .name_by = call->number[OPT_NAME_BY],
                            .parity = call->number[OPT_PARITY]};
}

static int read_standard_input(void *user, void *data, size_t capacity, size_t *size) {
    (void)user;
    return read_some(STDIN_FILENO, data, capacity, size);
}

bool is_nameless(const char *path) {
    static const char *const PREFIXES[] = {"/dev/stdin", "/dev/fd/", "/proc/self/fd/"};
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++)
        if (strncmp(path, PREFIXES[i], strlen(PREFIXES[i])) == 0) return true;
    return is_dash(path);
}

int describe_input(const invocation *call, const char *path, const char *name, hc_input *input) {
    bool may_be_archive = call->command->options & ONLY(OPT_NAME_BY) && !(is_dash(path) && isatty(STDIN_FILENO));
    if (!name && !has(call, OPT_SPLIT_RECORDS) && is_nameless(path) && !may_be_archive)
        return usage_error(call->command, "%s needs --name", input_label(path));
    *input = (hc_input){.path = input_label(path),
                        .read = is_dash(path) ? read_standard_input : NULL,
                        .name = name,
                        .flags = is_nameless(path) ? HC_INPUT_NAMELESS : 0};
    if (input->read) enlarge_pipe(STDIN_FILENO);
    return 0;
}
