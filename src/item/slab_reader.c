#include "item/slab_reader.h"

#include "item/choice.h"

struct hc_slab_reading {
    hc_task task;
    size_t index;
    hc_codec_context codec;
    hc_slab_entry entry;
    hc_buffer coded;
    hc_buffer symbols;
    hc_status status;
    hc_error error;
};

static void run(hc_task *task) {
    hc_slab_reading *s = (hc_slab_reading *)task;
    s->status = hc_unpack(s->entry.codec, &s->codec, hc_buffer_bytes(&s->coded), s->entry.bytes * 8 / s->entry.bits,
                          s->entry.bits, &s->symbols, &s->error);
    hc_buffer_free(&s->coded);
}

static void drop(const hc_slab_reader *reader, hc_slab_reading **slot) {
    if (!*slot) return;
    hc_workers_withdraw(reader->store->workers, &(*slot)->task);
    hc_buffer_free(&(*slot)->coded);
    hc_buffer_free(&(*slot)->symbols);
    free(*slot);
    *slot = NULL;
}

/* A failure to read is kept for when the slab is asked for. */
static bool start(hc_slab_reader *reader, size_t index, bool at_once) {
    hc_slab_reading **slot = &reader->slabs[index % HC_SLABS_AHEAD];
    hc_store *store = reader->store;
    if (!*slot && (*slot = calloc(1, sizeof **slot))) {
        hc_slab_reading *s = *slot;
        s->task.run = run;
        s->index = index;
        s->codec = (hc_codec_context){.cpu = store->cpu, .workers = store->workers};
        if (at_once) {
            s->codec.meter = &reader->meter;
            reader->meter.owner = pthread_self();
            atomic_store(&reader->meter.stopped, false);
        }
        s->entry = reader->manifest->slabs.at[index];
        s->status = hc_shelf_read(store, reader->item, s->entry.offset, s->entry.size, &s->coded, &s->error);
        if (s->status == HC_OK && at_once) run(&s->task);
        if (s->status == HC_OK && !at_once) hc_workers_submit(store->workers, &s->task);
    }
    return *slot != NULL;
}

hc_status hc_slab_reader_get(hc_slab_reader *reader, size_t index, bool in_order, hc_bytes *symbols, hc_error *error) {
    unsigned codec = reader->manifest->slabs.at[index].codec;
    bool has_threads = codec == HC_CODEC_BWT || codec == HC_CODEC_TILES || codec == HC_CODEC_REPEATS ||
                       codec == HC_CODEC_NEURAL || codec == HC_CODEC_LEARNED;
    size_t ahead = in_order && !has_threads ? hc_min(hc_workers_threads(reader->store->workers), HC_SLABS_AHEAD) : 1;
    for (size_t i = 0; i < HC_SLABS_AHEAD; i++)
        if (reader->slabs[i] && reader->slabs[i]->index - index >= ahead) drop(reader, &reader->slabs[i]);
    ahead = hc_min(ahead, reader->manifest->slabs.count - index);
    for (size_t i = 0; i < ahead; i++)
        if (!start(reader, index + i, ahead == 1)) return hc_fail_memory(error);

    hc_slab_reading *s = reader->slabs[index % HC_SLABS_AHEAD];
    hc_workers_wait(reader->store->workers, &s->task);
    *symbols = hc_buffer_bytes(&s->symbols);
    hc_status status = s->status;
    if (status != HC_OK) *error = s->error;
    if (status == HC_ERR_CANCELLED) drop(reader, &reader->slabs[index % HC_SLABS_AHEAD]);
    return status;
}

uint64_t hc_slab_reader_memory(const hc_slab_reader *reader) {
    uint64_t size = 0;
    for (size_t i = 0; i < HC_SLABS_AHEAD; i++) size += reader->slabs[i] ? reader->slabs[i]->entry.bytes : 0;
    return size;
}

void hc_slab_reader_free(hc_slab_reader *reader) {
    for (size_t i = 0; i < HC_SLABS_AHEAD; i++) drop(reader, &reader->slabs[i]);
}
