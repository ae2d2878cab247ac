/* Training alternates between classifying a sample of the strips and fitting the tables to what their classes got. */
#include "codecs/tiles/train.h"

/* Fewer literals than this cannot pay for a correction, and keep the prior. */
#define FEWEST_TO_TRAIN 3000
/* From here on it is worth the time to see whether a model without genes does better. */
#define FEWEST_TO_COMPARE 1000000
/* Strips in the sample of the early rounds, and of the last. */
#define SMALL_SAMPLE 128
#define LARGE_SAMPLE 1024

typedef struct {
    hc_strand literals;
    unsigned genes;
    hc_tile_prior prior;
    hc_tile_model model;
    hc_bit_writer written;
    uint64_t bits; /* that the last sample took */
    hc_status status;
    hc_error error;
} trainee;

/* The highest order that is tried. Each one more takes four times as long to fit and to open. */
static unsigned order_for(uint64_t count) {
    return HC_PRIOR_ORDER + (count >= 60000) + (count >= 600000) + (count >= 8000000);
}

/* As many as keep training within about 10 ns a base. */
static unsigned early_rounds_for(uint64_t count) {
    if (count < 30000) return count >= 10000;
    if (count < FEWEST_TO_COMPARE) return 3;
    return count < 8000000 ? 5 : 12;
}

static hc_status refit(trainee *t, unsigned order, const uint32_t *counts) {
    hc_bits_clear(&t->written);
    hc_tile_model_fit(&t->prior, t->genes, order, counts, &t->written);
    HC_TRY(hc_buffer_status(&t->written.bytes, &t->error));
    return hc_tile_model_read(&t->model, &(hc_bit_reader){hc_bits_written(&t->written), 0}, &t->error);
}

static void count_sample(trainee *t, const hc_classifier *classifier, size_t sample, unsigned order, uint32_t *counts) {
    size_t strips = hc_divide_up(t->literals.count, HC_STRIP_BASES);
    hc_tile_model shape = {t->genes, order, NULL};
    sample = hc_min(sample, strips);
    t->bits = 0;
    for (size_t i = 0; i < sample; i++) {
        size_t index = i * strips / sample;
        hc_strip_plan plan = {.count = (unsigned)hc_min(HC_STRIP_BASES, t->literals.count - index * HC_STRIP_BASES)};
        if (classifier) t->bits += hc_classify(classifier, t->literals, index, &plan);
        /* Plain kinds start alike, and are set apart by giving each a few strips. */
        for (size_t cell = 0; !classifier && cell < HC_STRIP_CELLS; cell++)
            plan.classes[cell] = (uint8_t)(2 * (i % HC_TABLES));
        uint16_t indices[HC_STRIP_BASES];
        hc_strip_spell(&shape, &plan, t->literals.data + index * HC_STRIP_BYTES, indices);
        for (unsigned at = 0; at < plan.count; at++) counts[indices[at]]++;
    }
}

static hc_status run_round(trainee *t, size_t sample, unsigned order) {
    hc_classifier classifier = {0};
    uint32_t *counts = calloc(HC_TABLES * hc_model_rows(order + 1), sizeof *counts);
    hc_status status = counts ? HC_OK : hc_fail_memory(&t->error);
    if (status == HC_OK && t->model.rows) status = hc_classifier_make(&classifier, &t->model, &t->error);
    if (status == HC_OK) count_sample(t, t->model.rows ? &classifier : NULL, sample, order, counts);
    if (status == HC_OK) status = refit(t, order, counts);
    free(classifier.costs);
    free(counts);
    return status;
}

static hc_status run_early_rounds(trainee *t) {
    uint64_t count = t->literals.count;
    if (t->genes) HC_TRY(hc_tile_model_read(&t->model, &(hc_bit_reader){0}, &t->error));
    if (count < FEWEST_TO_TRAIN) return HC_OK;
    hc_tile_prior_make(&t->prior, t->genes);
    if (!t->genes) HC_TRY(run_round(t, 4 * (size_t)HC_TABLES, HC_PRIOR_ORDER));
    for (unsigned round = 0; round < early_rounds_for(count); round++)
        HC_TRY(run_round(t, SMALL_SAMPLE, (unsigned)hc_min(order_for(count), HC_PRIOR_ORDER + (round >= 2))));
    return HC_OK;
}

static void start_trainee(void *trainees, size_t index) {
    trainee *t = (trainee *)trainees + index;
    t->status = run_early_rounds(t);
}

hc_status hc_tile_model_train(hc_strand literals, hc_workers *workers, hc_tile_model *model, hc_bit_writer *out,
                              hc_error *error) {
    trainee trainees[2] = {{.literals = literals, .genes = HC_MOST_GENES}, {.literals = literals}};
    size_t count = literals.count < FEWEST_TO_COMPARE ? 1 : 2;
    hc_workers_for(count > 1 ? workers : NULL, count, start_trainee, trainees);
    bool second = count > 1 && trainees[0].status == HC_OK &&
                  (trainees[1].status != HC_OK || trainees[1].bits < trainees[0].bits);
    trainee *best = &trainees[second], *other = &trainees[!second];
    unsigned rounds = literals.count < FEWEST_TO_TRAIN ? 0 : literals.count < FEWEST_TO_COMPARE ? 1 : 2;
    while (best->status == HC_OK && rounds--) best->status = run_round(best, LARGE_SAMPLE, order_for(literals.count));

    free(other->model.rows);
    hc_buffer_free(&other->written.bytes);
    *model = best->model;
    *out = best->written;
    if (best->status != HC_OK && error) *error = best->error;
    return best->status;
}
