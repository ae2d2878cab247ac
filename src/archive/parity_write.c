/* Chunks pass straight through, and are added into the span's parity on their way. */
#include <errno.h>
#include <isa-l/erasure_code.h>

#include "archive/parity.h"

/* The span of a file whose size is not known, unless it ends sooner. */
#define MOST_HELD ((size_t)64 << 20)
#define FRAMES_AT_ONCE 64
#define MOST_AT_ONCE ((size_t)1 << 20)

struct hc_parity_writer {
    hc_output output;
    hc_workers *workers;
    hc_parity plan;
    hc_buffer held;                /* until there is a plan */
    hc_buffer parity;              /* a row of all stripes for each check */
    hc_buffer hints;               /* of the span so far */
    uint64_t size;                 /* of the chunks so far */
    uint64_t in_span;              /* and of those in this span */
    uint8_t rest[HC_LARGEST_UNIT]; /* of those, what does not fill a unit */
    uint8_t frames[FRAMES_AT_ONCE][HC_FRAME_SIZE];
};

static bool start(hc_parity_writer *w, uint64_t span) {
    w->plan = hc_parity_plan(w->plan.percent, span);
    if (!hc_buffer_resize(&w->parity, w->plan.checks * w->plan.stripes * w->plan.unit)) return false;
    memset(w->parity.data, 0, w->parity.size);
    return true;
}

static size_t span_units(const hc_parity_writer *w) { return w->hints.size / sizeof(uint16_t); }

static void add_units(hc_parity_writer *w, const uint8_t *data, size_t count) {
    const hc_parity *plan = &w->plan;
    for (size_t step; count && !w->hints.failed; count -= step, data += step * plan->unit) {
        uint8_t factors[HC_MOST_CHECKS], tables[HC_MOST_CHECKS * HC_FACTOR_TABLE_SIZE], *rows[HC_MOST_CHECKS];
        uint64_t stripe = span_units(w) % plan->stripes;
        step = hc_min(count, plan->stripes - stripe);
        for (unsigned check = 0; check < plan->checks; check++) {
            factors[check] = hc_parity_factor(plan, check, span_units(w) / plan->stripes);
            rows[check] = w->parity.data + (check * plan->stripes + stripe) * plan->unit;
        }
        ec_init_tables(1, (int)plan->checks, factors, tables);
        ec_encode_data_update((int)(step * plan->unit), 1, (int)plan->checks, 0, tables, (uint8_t *)data, rows);
        for (size_t i = 0; i < step; i++) {
            uint16_t hint = hc_parity_hint(data + i * plan->unit, plan->unit);
            hc_buffer_append(&w->hints, &hint, sizeof hint);
        }
    }
}

/* Copies what the frames hold from `at` on, as far as that lies in one piece, and returns how much. */
static size_t copy_content(const hc_parity_writer *w, uint64_t at, size_t room, uint8_t *out) {
    if (at < w->parity.size) {
        /* Each row is rotated, as hc_parity_place() has it. */
        uint64_t row = w->plan.stripes * w->plan.unit, within = (at + span_units(w) * w->plan.unit) % row;
        size_t size = hc_min(room, row - hc_max(within, at % row));
        memcpy(out, w->parity.data + at / row * row + within, size);
        return size;
    }
    uint64_t in_hints = at - w->parity.size;
    if (in_hints < w->hints.size) {
        size_t size = hc_min(room, w->hints.size - in_hints);
        memcpy(out, w->hints.data + in_hints, size);
        return size;
    }
    memset(out, 0, room);
    return room;
}

static int end_span(hc_parity_writer *w, bool last) {
    size_t rest = w->in_span % w->plan.unit;
    memset(w->rest + rest, 0, w->plan.unit - rest);
    add_units(w, w->rest, rest > 0);
    int code = w->hints.failed ? ENOMEM : 0;
    for (uint64_t index = 0, count = hc_parity_frames(&w->plan, w->in_span); index < count && !code; index++) {
        uint8_t *frame = w->frames[index % FRAMES_AT_ONCE];
        for (size_t done = 0; done < HC_FRAME_CONTENT;)
            done +=
                copy_content(w, index * HC_FRAME_CONTENT + done, HC_FRAME_CONTENT - done, frame + HC_FRAME_HEAD + done);
        hc_frame_seal(&w->plan, (hc_frame_name){w->size, index, last}, frame);
        if (index + 1 == count || (index + 1) % FRAMES_AT_ONCE == 0)
            code = w->output.write(w->output.user, w->frames, (index % FRAMES_AT_ONCE + 1) * HC_FRAME_SIZE);
    }
    memset(w->parity.data, 0, w->parity.size);
    w->in_span = w->hints.size = 0;
    return code;
}

typedef struct {
    hc_task task;
    hc_parity_writer *writer;
    const uint8_t *data;
    size_t count;
} addition;

static void run_addition(hc_task *task) {
    const addition *a = (const addition *)task;
    add_units(a->writer, a->data, a->count);
}

/* Only the last chunk of all may leave a unit unfilled. */
static int pass_on(hc_parity_writer *w, const uint8_t *data, size_t size) {
    int code = 0;
    for (size_t step; size && !code; size -= step, data += step) {
        if (w->in_span == w->plan.span) code = end_span(w, false);
        if (code) break;
        step = hc_min(hc_min(size, w->plan.span - w->in_span), MOST_AT_ONCE);
        addition beside = {{.run = run_addition}, w, data, step / w->plan.unit};
        hc_workers_submit(w->workers, &beside.task);
        memcpy(w->rest, data + step - step % w->plan.unit, step % w->plan.unit);
        w->size += step;
        w->in_span += step;
        code = w->output.write(w->output.user, data, step);
        if (w->workers) hc_workers_wait(w->workers, &beside.task);
    }
    return code;
}

static int release(hc_parity_writer *w) {
    int code = start(w, w->held.size) ? pass_on(w, w->held.data, w->held.size) : ENOMEM;
    hc_buffer_free(&w->held);
    return code;
}

static int take(void *user, const void *data, size_t size) {
    hc_parity_writer *w = user;
    if (w->plan.span) return pass_on(w, data, size);
    hc_buffer_append(&w->held, data, size);
    return w->held.failed ? ENOMEM : w->held.size >= MOST_HELD ? release(w) : 0;
}

hc_parity_writer *hc_parity_writer_create(unsigned percent, uint64_t span, hc_workers *workers, hc_output output) {
    hc_parity_writer *w = calloc(1, sizeof *w);
    if (!w) return NULL;
    w->output = output;
    w->workers = workers;
    w->plan.percent = percent;
    if (!span || start(w, span)) return w;
    hc_parity_writer_free(w);
    return NULL;
}

hc_output hc_parity_writer_input(hc_parity_writer *writer) { return (hc_output){take, writer}; }

int hc_parity_writer_finish(hc_parity_writer *writer) {
    int code = writer->plan.span ? 0 : release(writer);
    return code ? code : end_span(writer, true);
}

void hc_parity_writer_free(hc_parity_writer *writer) {
    if (!writer) return;
    hc_buffer_free(&writer->held);
    hc_buffer_free(&writer->parity);
    hc_buffer_free(&writer->hints);
    free(writer);
}
