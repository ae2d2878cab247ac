/* The two codecs on the engine, and the choice of its parts. */
#include "codecs/neural/neural.h"

#include "codecs/neural/scores.h"
#include "codecs/table.h"

/* From here on a private model takes under 0.5% to store, and is worth a try. */
#define FEWEST_PRIVATE_BASES ((uint64_t)16 << 20)
/* Chunks are what threads share out. Shorter ones would spend too much of their time learning. */
#define SHORTEST_CHUNK ((uint64_t)2 << 20)
#define MOST_CHOSEN_CHUNKS 16
/* Beside these, no token model gains as much as 0.1%; datasets/parts.c measures it. */
#define PAYING_PARTS (HC_PART_FRAMES | HC_PART_CONTEXTS | HC_PART_COPIES | HC_PART_NETWORK | HC_PART_PASSING)
#define TOKEN_PARTS (HC_PART_PUBLIC | HC_PART_DYNAMIC | HC_PART_PASSING)

hc_neural_plan hc_neural_select(hc_codec_id codec, uint64_t count) {
    unsigned chunks = 1;
    while (chunks < MOST_CHOSEN_CHUNKS && count >= SHORTEST_CHUNK * chunks * (chunks + 1)) chunks *= 2;
    return (hc_neural_plan){codec == HC_CODEC_NEURAL ? PAYING_PARTS : TOKEN_PARTS, chunks};
}

/* Marks the first base of each read. `guides` stays NULL if these are not reads. */
static hc_status mark_reads(const hc_codec_context *context, uint64_t count, uint8_t **guides, hc_error *error) {
    if (!context->read_count || !context->sequence) return HC_OK;
    if (!(*guides = calloc(count + 2, 1))) return hc_fail_memory(error);
    const hc_holes *holes = &context->sequence->holes;
    uint64_t residue = 0, missing = 0;
    for (size_t read = 0, hole = 0; read < context->read_count; residue += context->reads[read++]) {
        for (; hole < holes->count && holes->at[hole].at + missing + holes->at[hole].length <= residue; hole++)
            missing += holes->at[hole].length;
        uint64_t at = hc_min(residue - missing, hole < holes->count ? holes->at[hole].at : count);
        (*guides)[hc_min(at, count)] = HC_GUIDE_RESTART;
    }
    return HC_OK;
}

/* Replaces what `out` has from `start` on, if a private model in the public one's place does better. */
static hc_status try_private(const hc_codec_context *context, hc_neural_plan plan, hc_neural_help help,
                             hc_symbols bases, size_t start, hc_buffer *out, hc_error *error) {
    size_t end = out->size;
    plan.parts ^= HC_PART_PUBLIC | HC_PART_PRIVATE;
    HC_TRY(hc_neural_encode(context, plan, help, bases, out, error));
    hc_buffer_keep_smaller(out, start, end);
    return HC_OK;
}

static hc_status encode_bases(hc_codec_id codec, const hc_codec_context *context, hc_symbols bases, hc_buffer *out,
                              hc_error *error) {
    uint8_t *guides = NULL;
    HC_TRY(mark_reads(context, bases.count, &guides, error));
    hc_neural_plan plan = hc_neural_select(codec, bases.count);
    /* Reads are too short for copies to settle on, so a long context gains 1% there and 0.05% in a genome. */
    if (codec == HC_CODEC_NEURAL && context->is_reads) plan.parts |= HC_PART_TOLERANT;
    hc_neural_help help = {.guides = guides};
    size_t start = out->size;
    hc_status status = hc_neural_encode(context, plan, help, bases, out, error);
    if (status == HC_OK && codec == HC_CODEC_LEARNED && bases.count >= FEWEST_PRIVATE_BASES)
        status = try_private(context, plan, help, bases, start, out, error);
    free(guides);
    return status;
}

static hc_status encode_neural(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    if (symbols.bits == 8) return hc_scores_encode(context, symbols, out, error);
    return encode_bases(HC_CODEC_NEURAL, context, symbols, out, error);
}

static hc_status encode_learned(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    return encode_bases(HC_CODEC_LEARNED, context, symbols, out, error);
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    if (bits == 8) return hc_scores_decode(context, coded, count, out, error);
    uint8_t *guides = NULL;
    HC_TRY(mark_reads(context, count, &guides, error));
    hc_status status = hc_neural_decode(context, (hc_neural_help){.guides = guides}, coded, count, out, error);
    free(guides);
    return status;
}

const hc_codec hc_codec_neural = {HC_CODEC_NEURAL, "neural", 2 | 8, encode_neural, decode};
const hc_codec hc_codec_learned = {HC_CODEC_LEARNED, "learned", 2, encode_learned, decode};
