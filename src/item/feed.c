#include "item/feed.h"

#include "fastx/name.h"
#include "item/choice.h"

hc_status hc_name_item(hc_bytes name, hc_item *item, hc_error *error) {
    HC_TRY(hc_name_check(name, error));
    return hc_item_set_name(item, name) ? HC_OK : hc_fail(error, HC_ERR_ARGUMENT, "the name is unfit");
}

hc_status hc_name_input(const hc_input *input, hc_item *item, hc_error *error) {
    const char *path = input->flags & HC_INPUT_NAMELESS ? NULL : input->path;
    if (!input->name && !path) return hc_fail(error, HC_ERR_ARGUMENT, "it needs --name, as it has none of its own");
    if (!hc_filename_set(&item->file, path ? (const char *)hc_last_part(path).data : ""))
        return hc_fail(error, HC_ERR_LIMIT, "a file's name can have %d bytes; rename it", HC_FILE_MAX);
    return hc_name_item(input->name ? hc_text_bytes(input->name) : hc_name_from_path(path), item, error);
}

static void start_sample(hc_feed *feed) {
    feed->ended = false;
    feed->size = feed->waiting = 0;
    hc_hasher_reset(feed->hasher);
}

hc_status hc_feed_open(hc_feed *feed, const hc_input *input, hc_workers *workers, bool by_record, hc_error *error) {
    feed->failed = false;
    if (!feed->hasher && !(feed->hasher = hc_hasher_create())) return hc_fail_memory(error);
    feed->cutter =
        (hc_cutter){.block_size = HC_BLOCK_SIZE, .reads_block_size = HC_READS_BLOCK_SIZE, .by_record = by_record};
    start_sample(feed);
    hc_status status = hc_stream_open(&feed->cutter.stream, input, workers, error);
    feed->failed = status != HC_OK;
    return status;
}

hc_status hc_feed_open_block(hc_feed *feed, hc_bytes text, hc_cut cut, hc_error *error) {
    if (!feed->hasher && !(feed->hasher = hc_hasher_create())) return hc_fail_memory(error);
    start_sample(feed);
    feed->ahead->size = 0;
    hc_buffer_append(feed->ahead, text.data, text.size);
    feed->cuts[feed->waiting++] = cut;
    return hc_buffer_status(feed->ahead, error);
}

void hc_feed_close(hc_feed *feed) {
    hc_stream_close(feed->cutter.stream);
    hc_cutter_free(&feed->cutter);
    feed->cutter.stream = NULL;
}

void hc_feed_free(hc_feed *feed) {
    hc_feed_close(feed);
    hc_hasher_free(feed->hasher);
    for (size_t i = 0; i < HC_FEED_LOOKAHEAD; i++) hc_buffer_free(&feed->ahead[i]);
}

bool hc_feed_next_sample(hc_feed *feed) {
    if (hc_cutter_finished(&feed->cutter)) return false;
    start_sample(feed);
    return true;
}

static hc_status cut_block(hc_feed *feed, hc_buffer *text, hc_cut *cut, hc_error *error) {
    hc_status status = hc_cutter_next(&feed->cutter, text, cut, error);
    feed->failed |= status != HC_OK;
    return status;
}

hc_status hc_feed_peek(hc_feed *feed, size_t index, const hc_buffer **text, hc_cut *cut, hc_error *error) {
    *text = NULL;
    for (; feed->waiting <= index; feed->waiting++) {
        if (feed->waiting ? feed->cuts[feed->waiting - 1].last : feed->ended) return HC_OK;
        HC_TRY(cut_block(feed, &feed->ahead[feed->waiting], &feed->cuts[feed->waiting], error));
    }
    *text = &feed->ahead[index];
    *cut = feed->cuts[index];
    return HC_OK;
}

hc_status hc_feed_next(hc_feed *feed, hc_buffer *text, hc_cut *cut, hc_error *error) {
    if (feed->waiting) {
        hc_buffer spare = *text;
        *text = feed->ahead[0];
        *cut = feed->cuts[0];
        feed->waiting--;
        memmove(feed->ahead, feed->ahead + 1, feed->waiting * sizeof *feed->ahead);
        memmove(feed->cuts, feed->cuts + 1, feed->waiting * sizeof *feed->cuts);
        feed->ahead[feed->waiting] = spare;
    } else {
        HC_TRY(cut_block(feed, text, cut, error));
    }
    hc_hasher_add(feed->hasher, hc_buffer_bytes(text));
    feed->size += text->size;
    feed->ended = cut->last;
    return HC_OK;
}
