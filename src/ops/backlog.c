/* A batch is its number of results and the size of its text, and then both. */
#include "ops/backlog.h"

#include <unistd.h>

#include "base/temporary.h"
#include "shelf/cache.h"

static bool open_file(hc_backlog *backlog, const char *folder) {
    hc_path path;
    hc_cache_make_folder(folder);
    backlog->open = folder && hc_temporary_create(folder, &path, &backlog->fd) == 0;
    if (backlog->open) (void)unlink(path.text);
    return backlog->open;
}

void hc_backlog_add(hc_backlog *backlog, hc_results *results, size_t first) {
    const uint64_t head[] = {results->waiting.count - first, results->text.size};
    const hc_bytes pieces[] = {{(const uint8_t *)head, sizeof head},
                               {(const uint8_t *)(results->waiting.at + first), head[0] * sizeof(hc_result)},
                               hc_buffer_bytes(&results->text)};
    backlog->refused |= results->text.failed || !HC_RESERVE(&backlog->starts, 1) ||
                        (!backlog->open && !open_file(backlog, results->store->cache)) ||
                        lseek(backlog->fd, (off_t)backlog->size, SEEK_SET) < 0;
    for (size_t i = 0; i < HC_COUNT_OF(pieces) && !backlog->refused; i++)
        backlog->refused = hc_write_all(backlog->fd, pieces[i]) != 0;
    if (backlog->refused) return;
    backlog->starts.at[backlog->starts.count++] = backlog->size;
    for (size_t i = 0; i < HC_COUNT_OF(pieces); i++) backlog->size += pieces[i].size;
    backlog->count += head[0];
    results->waiting.count = first;
}

static hc_status read_piece(const hc_backlog *backlog, void *data, size_t size, uint64_t *offset, hc_error *error) {
    int code = hc_read_at(backlog->fd, data, size, *offset);
    *offset += size;
    return code ? hc_fail_system(error, code, "cannot read a temporary file of the store") : HC_OK;
}

static hc_status read_batch(const hc_backlog *backlog, uint64_t start, hc_results *batch, hc_error *error) {
    uint64_t head[2];
    HC_TRY(read_piece(backlog, head, sizeof head, &start, error));
    batch->waiting.count = 0;
    if (!HC_RESERVE(&batch->waiting, head[0]) || !hc_buffer_resize(&batch->text, head[1])) return hc_fail_memory(error);
    HC_TRY(read_piece(backlog, batch->waiting.at, head[0] * sizeof(hc_result), &start, error));
    HC_TRY(read_piece(backlog, batch->text.data, head[1], &start, error));
    batch->waiting.count = head[0];
    return HC_OK;
}

hc_status hc_backlog_take_last(hc_backlog *backlog, hc_results *results, hc_error *error) {
    HC_TRY(read_batch(backlog, backlog->starts.at[backlog->starts.count - 1], results, error));
    backlog->size = backlog->starts.at[--backlog->starts.count];
    backlog->count -= results->waiting.count;
    return HC_OK;
}

hc_status hc_backlog_report(hc_backlog *backlog, const hc_results *results, hc_error *error) {
    hc_results batch = {results->store, results->report, results->user, .size = 0};
    hc_status status = HC_OK;
    for (size_t i = 0; i < backlog->starts.count && status == HC_OK; i++) {
        status = read_batch(backlog, backlog->starts.at[i], &batch, error);
        if (status == HC_OK) status = hc_results_commit(&batch, error);
    }
    HC_ARRAY_FREE(&batch.waiting);
    hc_buffer_free(&batch.text);
    HC_ARRAY_FREE(&backlog->starts);
    if (backlog->open) close(backlog->fd);
    *backlog = (hc_backlog){0};
    return status;
}
