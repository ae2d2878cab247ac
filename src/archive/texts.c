#include "archive/texts.h"

#include "codecs/adaptive.h"
#include "codecs/lines/model.h"

/* Stands for the item's name in a title. */
#define NAME_MARK 1

hc_status hc_names_code(hc_coder *coder, size_t count, hc_texts *names, hc_error *error) {
    hc_line_model *model = hc_line_model_create((hc_bytes){0});
    hc_status status = model ? HC_OK : hc_fail_memory(error);
    for (size_t i = 0; i < count && status == HC_OK; i++) {
        hc_bytes name = coder->decoding ? (hc_bytes){0} : hc_texts_at(names, i);
        status = hc_code_line(coder, model, 0, HC_NAME_MAX, &name, error);
        if (coder->decoding) hc_texts_add(names, name);
    }
    hc_line_model_free(model);
    return status == HC_OK ? hc_buffer_status(&names->bytes, error) : status;
}

typedef struct {
    hc_line_model *lines;
    hc_node present, marked, ended;
} title_model;

/* Copies `text` to `out` with the `size` bytes at `at` replaced. */
static hc_bytes splice(hc_bytes text, const uint8_t *at, size_t size, hc_bytes with, uint8_t *out) {
    size_t before = (size_t)(at - text.data), after = text.size - before - size;
    memcpy(out, text.data, before);
    memcpy(out + before, with.data, with.size);
    memcpy(out + before + with.size, at + size, after);
    return (hc_bytes){out, before + with.size + after};
}

/* Decoding leaves the title in `room`. */
static hc_status code_title(hc_coder *coder, title_model *model, hc_bytes name, hc_bytes *title,
                            uint8_t room[HC_TITLE_MAX + HC_NAME_MAX + 1], hc_error *error) {
    if (!hc_code_flag(coder, &model->present, title->size > 0)) return HC_OK;
    hc_bytes line = *title;
    bool ended = hc_code_flag(coder, &model->ended, line.size && line.data[line.size - 1] == '\n');
    const uint8_t *at = NULL;
    if (line.size) {
        line.size -= ended;
        at = memchr(line.data, NAME_MARK, line.size) ? NULL : memmem(line.data, line.size, name.data, name.size);
        if (at) line = splice(line, at, name.size, (hc_bytes){&(const uint8_t){NAME_MARK}, 1}, room);
    }
    bool marked = hc_code_flag(coder, &model->marked, at != NULL);
    HC_TRY(hc_code_line(coder, model->lines, 0, HC_TITLE_MAX, &line, error));
    if (!coder->decoding) return HC_OK;

    at = marked && line.size ? memchr(line.data, NAME_MARK, line.size) : NULL;
    if (marked && !(at && name.size)) return hc_fail_damaged(error, "title");
    if (!at && line.size) memcpy(room, line.data, line.size);
    *title = at ? splice(line, at, 1, name, room) : (hc_bytes){room, line.size};
    if (ended) room[title->size++] = '\n';
    return title->size <= HC_TITLE_MAX ? HC_OK : hc_fail_damaged(error, "title");
}

hc_status hc_titles_code(hc_coder *coder, size_t count, const hc_texts *names, hc_texts *titles, hc_error *error) {
    title_model model = {.lines = hc_line_model_create((hc_bytes){0})};
    hc_status status = model.lines ? HC_OK : hc_fail_memory(error);
    uint8_t room[HC_TITLE_MAX + HC_NAME_MAX + 1];
    for (size_t i = 0; i < count && status == HC_OK; i++) {
        hc_bytes title = coder->decoding ? (hc_bytes){0} : hc_texts_at(titles, i);
        status = code_title(coder, &model, hc_texts_at(names, i), &title, room, error);
        if (coder->decoding) hc_texts_add(titles, title);
    }
    hc_line_model_free(model.lines);
    return status == HC_OK ? hc_buffer_status(&titles->bytes, error) : status;
}

hc_status hc_patterns_code(hc_coder *coder, size_t count, hc_texts *patterns, hc_error *error) {
    hc_line_model *model = hc_line_model_create((hc_bytes){0});
    hc_status status = model ? HC_OK : hc_fail_memory(error);
    hc_node changes = {0};
    hc_bytes last = {0};
    for (size_t i = 0; i < count && status == HC_OK; i++) {
        hc_bytes pattern = coder->decoding ? last : hc_texts_at(patterns, i);
        if (hc_code_flag(coder, &changes, !hc_bytes_equal(pattern, last)))
            status = hc_code_line(coder, model, 0, HC_PATTERN_MAX, &pattern, error);
        if (coder->decoding) hc_texts_add(patterns, pattern);
        last = pattern;
    }
    hc_line_model_free(model);
    return status == HC_OK ? hc_buffer_status(&patterns->bytes, error) : status;
}
