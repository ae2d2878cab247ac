#include "item/slabs.h"

#include "item/choice.h"

/* The packed symbols in a slab. Larger slabs compress better, and take six times their size to code. */
#define SLAB_SIZE ((size_t)16 << 20)
/* A block that mostly repeats what is in the slab does not count towards that, since only there can it be matched. */
#define MOSTLY_PERCENT 50
/* The neural codec gains more from size, and has threads and memory enough in one slab. */
#define MAX_LEVEL_SLAB_SIZE ((size_t)64 << 20)
#define LARGEST_SLAB ((size_t)192 << 20)

struct hc_slab_job {
    hc_task task;
    hc_choice context;
    bool verify;
    hc_slab_entry entry;
    hc_buffer symbols;
    hc_buffer coded;
    hc_status status;
    hc_error error;
};

static hc_status code_slab(hc_slab_job *job, hc_buffer *copy, hc_error *error) {
    hc_slab_entry *entry = &job->entry;
    hc_symbols symbols = {job->symbols.data, entry->bytes * 8 / entry->bits, entry->bits};
    HC_TRY(hc_pack(&job->context, HC_STREAM_NUC, symbols, &entry->codec, &job->coded, error));
    entry->size = job->coded.size;
    if (!job->verify) return HC_OK;
    hc_status status = hc_unpack(entry->codec, &job->context.codec, hc_buffer_bytes(&job->coded), symbols.count,
                                 symbols.bits, copy, error);
    if (status == HC_ERR_MEMORY || status == HC_ERR_CANCELLED) return status;
    bool same = status == HC_OK && hc_bytes_equal(hc_buffer_bytes(copy), hc_buffer_bytes(&job->symbols));
    return same ? HC_OK : hc_fail_verification(error);
}

static void run_job(hc_task *task) {
    hc_slab_job *job = (hc_slab_job *)task;
    hc_buffer copy = {0};
    job->status = code_slab(job, &copy, &job->error);
    hc_buffer_free(&copy);
    hc_buffer_free(&job->symbols);
}

static void free_job(hc_slab_job *job) {
    if (!job) return;
    hc_buffer_free(&job->symbols);
    hc_buffer_free(&job->coded);
    free(job);
}

static hc_status write_oldest(hc_slabs *slabs, hc_error *error) {
    hc_slab_job *job = slabs->under_way[0];
    hc_workers_wait(slabs->context->codec.workers, &job->task);
    for (size_t i = 1; i < slabs->count; i++) slabs->under_way[i - 1] = slabs->under_way[i];
    slabs->count--;
    slabs->bytes -= job->entry.bytes;
    hc_status status = job->status;
    if (status != HC_OK) *error = job->error;
    if (status == HC_OK) status = slabs->write(slabs->user, &job->entry, hc_buffer_bytes(&job->coded), error);
    free_job(job);
    return status;
}

static bool is_max(const hc_slabs *slabs) { return slabs->context->codec.level == HC_LEVEL_MAX; }

hc_status hc_slabs_seal(hc_slabs *slabs, hc_error *error) {
    hc_slab_job *job = slabs->filling;
    if (!job) return HC_OK;
    while (slabs->count == (is_max(slabs) ? 1 : HC_SLABS_UNDER_WAY) ||
           (slabs->count && slabs->bytes + job->symbols.size > LARGEST_SLAB))
        HC_TRY(write_oldest(slabs, error));
    job->entry.bytes = job->symbols.size;
    slabs->bytes += job->entry.bytes;
    slabs->under_way[slabs->count++] = job;
    slabs->filling = NULL;
    hc_workers_submit(job->context.codec.workers, &job->task);
    return HC_OK;
}

static hc_status start_slab(hc_slabs *slabs, unsigned bits, hc_error *error) {
    HC_TRY(hc_slabs_seal(slabs, error));
    hc_slab_job *job = slabs->filling = calloc(1, sizeof *job);
    if (!job) return hc_fail_memory(error);
    job->task.run = run_job;
    job->context = *slabs->context;
    job->context.codec.primer = (hc_bytes){0};
    job->context.codec.meter = &slabs->meter;
    job->verify = slabs->verify;
    job->entry.bits = bits;
    free(slabs->repeats.seen);
    slabs->repeats.seen = NULL;
    slabs->repeated = 0;
    bool metered =
        bits == 2 && job->context.codec.level != HC_LEVEL_FAST && !is_max(slabs) && !hc_uses_tiles(slabs->context);
    return metered ? hc_repeat_meter_start(&slabs->repeats, 4 * SLAB_SIZE, error) : HC_OK;
}

static bool is_repeated(hc_slabs *slabs, hc_bytes symbols) {
    return slabs->repeats.seen &&
           hc_repeat_meter_add(&slabs->repeats, (hc_strand){symbols.data, 4 * symbols.size, false}) >= MOSTLY_PERCENT;
}

/* A slab that is well under way gets all its room at once. Growing by steps would touch twice the memory. */
static hc_status append(hc_buffer *slab, hc_bytes symbols, hc_error *error) {
    if (slab->size >= SLAB_SIZE / 16 && slab->size < SLAB_SIZE) (void)hc_buffer_reserve(slab, SLAB_SIZE - slab->size);
    hc_buffer_append(slab, symbols.data, symbols.size);
    return hc_buffer_status(slab, error);
}

hc_status hc_slabs_add(hc_slabs *slabs, hc_bytes symbols, unsigned bits, hc_error *error) {
    const hc_slab_job *job = slabs->filling;
    bool open = job && job->entry.bits == bits;
    if (open && is_repeated(slabs, symbols)) slabs->repeated += symbols.size;
    /* The eighth leaves room for what later genomes have of their own. */
    size_t room =
        is_max(slabs) ? MAX_LEVEL_SLAB_SIZE : hc_min(SLAB_SIZE + slabs->repeated + slabs->repeated / 8, LARGEST_SLAB);
    if (!open || job->symbols.size + symbols.size > room) {
        HC_TRY(start_slab(slabs, bits, error));
        (void)is_repeated(slabs, symbols);
    }
    /* The meter counts bases, four to a byte, and verifying goes over each again. */
    if (is_max(slabs) && bits == 2) slabs->neural_work += symbols.size * (slabs->verify ? 8 : 4);
    return append(&slabs->filling->symbols, symbols, error);
}

hc_status hc_slabs_finish(hc_slabs *slabs, hc_error *error) {
    HC_TRY(hc_slabs_seal(slabs, error));
    while (slabs->count) HC_TRY(write_oldest(slabs, error));
    return HC_OK;
}

uint64_t hc_slabs_progress(hc_slabs *slabs, uint64_t read) {
    if (!slabs->neural_work) return read;
    double share = (double)atomic_load(&slabs->meter.done) / (double)slabs->neural_work;
    return share < 1 ? (uint64_t)(share * (double)read) : read;
}

void hc_slabs_free(hc_slabs *slabs) {
    hc_meter_stop(&slabs->meter);
    for (; slabs->count; slabs->count--) {
        hc_slab_job *job = slabs->under_way[slabs->count - 1];
        hc_workers_withdraw(job->context.codec.workers, &job->task);
        free_job(job);
    }
    free_job(slabs->filling);
    free(slabs->repeats.seen);
}
