#include "item/choice.h"

#include "diff/repeats.h"

/* Shorter text stays raw: it gains little, and a .hec file codes it together with that of other samples. */
#define SHORTEST_CODED_TEXT 128
/* The text codec takes a second for about a megabyte. */
#define MOST_TEXT_CODED ((size_t)256 << 10)
/* Up to here the light model beats block sorting, in about the same time. */
#define MOST_LIGHT_BASES ((size_t)1 << 20)
/* It takes ten times as long for more, which is still worth it where block sorting does badly. */
#define MOST_SLOW_LIGHT_BASES ((size_t)8 << 20)
/* Matching a sequence against itself takes ten times as long as block sorting. It is worth that from this share of
 * repeats on, in percent: for a long sequence, more than the repeat families of one genome come to. */
#define LEAST_REPEATED 15
#define LEAST_REPEATED_IF_LONG 33
#define FEWEST_REPEATED_BASES 8192
#define FEWEST_BINNED_SCORES 4096
/* So many marks may well repeat, as the gaps of an alignment do, and their model would not see that. */
#define MANY_MARKS 64
/* Headers that the tokeniser shrinks this many times are little more than a counter, and need no other try. */
#define NEGLIGIBLE 40
/* What zstd shrinks this many times, such as the layout of equal records, is not worth the text codec's time. */
#define MONOTONOUS 1000

/* The codecs to try. The smallest result is kept. */
typedef struct {
    unsigned count;
    hc_codec_id ids[4];
} shortlist;

static shortlist for_symbols(const hc_choice *context, hc_stream_id stream, hc_symbols symbols, bool repeated) {
    hc_level level = context->codec.level;
    bool high = level >= HC_LEVEL_HIGH, max = level == HC_LEVEL_MAX, few = symbols.count <= MOST_SLOW_LIGHT_BASES;
    if (level == HC_LEVEL_FAST) return (shortlist){1, {HC_CODEC_ZSTD}};
    if (symbols.bits == 8 && max) return (shortlist){4, {HC_CODEC_BWT, HC_CODEC_ZSTD, HC_CODEC_TEXT, HC_CODEC_NEURAL}};
    if (symbols.bits == 8)
        return (shortlist){symbols.count <= MOST_TEXT_CODED ? 3 : 2, {HC_CODEC_BWT, HC_CODEC_ZSTD, HC_CODEC_TEXT}};
    if (symbols.bits == 4) return (shortlist){high ? 3 : 2, {HC_CODEC_BWT, HC_CODEC_ZSTD, HC_CODEC_MARKOV}};
    if (max && repeated && !context->codec.is_reads) return (shortlist){2, {HC_CODEC_NEURAL, HC_CODEC_REPEATS}};
    if (max) return (shortlist){symbols.count <= MOST_LIGHT_BASES ? 2 : 1, {HC_CODEC_NEURAL, HC_CODEC_LIGHT}};
    if (context->codec.is_reads) return (shortlist){1, {HC_CODEC_LIGHT}};
    if (repeated) return (shortlist){few ? 2 : 1, {HC_CODEC_REPEATS, HC_CODEC_LIGHT}};
    bool light = symbols.count <= MOST_LIGHT_BASES || (stream == HC_STREAM_LITERALS && few);
    if (high) return (shortlist){light ? 2 : 1, {HC_CODEC_MARKOV, HC_CODEC_LIGHT}};
    return (shortlist){1, {light ? HC_CODEC_LIGHT : HC_CODEC_BWT}};
}

static shortlist for_bytes(const hc_choice *context, hc_stream_id stream, uint64_t count) {
    hc_level level = context->codec.level;
    bool titled = stream == HC_STREAM_HDR && !context->codec.is_reads && context->codec.primer.size;
    if (titled && level <= HC_LEVEL_FAST) return (shortlist){1, {HC_CODEC_LINES}};
    if (titled && count <= MOST_TEXT_CODED) return (shortlist){2, {HC_CODEC_LINES, HC_CODEC_TEXT}};
    if (count < SHORTEST_CODED_TEXT) return (shortlist){1, {HC_CODEC_RAW}};
    if (stream == HC_STREAM_QUAL && count >= FEWEST_BINNED_SCORES && level == HC_LEVEL_MAX)
        return (shortlist){2, {HC_CODEC_NEURAL, HC_CODEC_BINNED}};
    if (stream == HC_STREAM_QUAL && count >= FEWEST_BINNED_SCORES)
        return (shortlist){1, {level == HC_LEVEL_FAST ? HC_CODEC_RANS : HC_CODEC_BINNED}};
    bool read_names = stream == HC_STREAM_HDR && context->codec.is_reads;
    if (level == HC_LEVEL_FAST)
        return (shortlist){1, {read_names && count > MOST_TEXT_CODED ? HC_CODEC_NAMES : HC_CODEC_ZSTD}};
    if (count <= MOST_TEXT_CODED && stream == HC_STREAM_HDR) return (shortlist){1, {HC_CODEC_TEXT}};
    if (count <= MOST_TEXT_CODED) return (shortlist){2, {HC_CODEC_ZSTD, HC_CODEC_TEXT}};
    if (level >= HC_LEVEL_HIGH) return (shortlist){read_names ? 2 : 1, {HC_CODEC_TEXT, HC_CODEC_NAMES}};
    if (read_names) return (shortlist){1, {HC_CODEC_NAMES}};
    if (stream == HC_STREAM_HDR) return (shortlist){3, {HC_CODEC_NAMES, HC_CODEC_BWT, HC_CODEC_ZSTD}};
    return (shortlist){2, {HC_CODEC_BWT, HC_CODEC_ZSTD}};
}

static hc_status pack_unrepeated(const void *context, hc_symbols literals, unsigned *codec, hc_buffer *out,
                                 hc_error *error);

static hc_status pack_with(const hc_choice *context, hc_stream_id stream, unsigned codec, hc_symbols symbols,
                           hc_buffer *out, hc_error *error) {
    hc_codec_context own = context->codec;
    own.is_sequence = stream == HC_STREAM_NUC;
    if (codec == HC_CODEC_REPEATS) return hc_repeats_encode(&own, symbols, pack_unrepeated, context, out, error);
    return hc_encode(codec, &own, symbols, out, error);
}

/* Whether a codec did so well that those after it in the list need no trial. */
static bool settles_it(unsigned codec, bool is_first, size_t size, uint64_t count) {
    if (codec == HC_CODEC_NAMES) return size * NEGLIGIBLE < count;
    return codec == HC_CODEC_ZSTD && is_first && size * MONOTONOUS < count;
}

static hc_status pack_best(const hc_choice *context, hc_stream_id stream, shortlist list, hc_symbols symbols,
                           unsigned *codec, hc_buffer *out, hc_error *error) {
    size_t start = out->size;
    for (unsigned i = 0; i < list.count; i++) {
        size_t at = out->size;
        HC_TRY(pack_with(context, stream, list.ids[i], symbols, out, error));
        if (i && !hc_buffer_keep_smaller(out, start, at)) continue;
        *codec = list.ids[i];
        if (settles_it(*codec, i == 0, out->size - start, symbols.count)) break;
    }
    if (list.count && out->size - start < hc_symbols_size(symbols.count, symbols.bits)) return HC_OK;
    out->size = start;
    *codec = HC_CODEC_RAW;
    return pack_with(context, stream, HC_CODEC_RAW, symbols, out, error);
}

static hc_status pack_unrepeated(const void *context, hc_symbols literals, unsigned *codec, hc_buffer *out,
                                 hc_error *error) {
    shortlist list = for_symbols(context, HC_STREAM_LITERALS, literals, false);
    return pack_best(context, HC_STREAM_LITERALS, list, literals, codec, out, error);
}

static hc_status has_repeats(hc_symbols bases, bool *answer, hc_error *error) {
    hc_repeat_meter meter;
    HC_TRY(hc_repeat_meter_start(&meter, bases.count, error));
    *answer = hc_repeat_meter_add(&meter, (hc_strand){bases.data, bases.count, false}) >=
              (bases.count <= MOST_SLOW_LIGHT_BASES ? LEAST_REPEATED : LEAST_REPEATED_IF_LONG);
    free(meter.seen);
    return HC_OK;
}

static const hc_assigned *assigned_to(const hc_choice *context, hc_stream_id stream) {
    const hc_assigned *entry = &context->assignment.streams[stream == HC_STREAM_LITERALS ? HC_STREAM_NUC : stream];
    return entry->given ? entry : NULL;
}

hc_status hc_pack(const hc_choice *context, hc_stream_id stream, hc_symbols symbols, unsigned *codec, hc_buffer *out,
                  hc_error *error) {
    const hc_assigned *assigned = assigned_to(context, stream);
    if (assigned) {
        *codec = assigned->codec;
        if ((*codec == HC_CODEC_REPEATS ? 2 : hc_codec_by_id(*codec)->widths) & symbols.bits)
            return pack_with(context, stream, *codec, symbols, out, error);
        return hc_fail(error, HC_ERR_ARGUMENT, "codec '%s' does not suit this sequence, which is not plain DNA or RNA",
                       hc_codec_name(*codec));
    }
    if (stream != HC_STREAM_NUC && stream != HC_STREAM_LITERALS)
        return pack_best(context, stream, for_bytes(context, stream, symbols.count), symbols, codec, out, error);
    if (symbols.bits == 2 && hc_uses_tiles(context))
        return pack_best(context, stream, (shortlist){1, {HC_CODEC_TILES}}, symbols, codec, out, error);
    bool repeated = false;
    if (stream == HC_STREAM_NUC && symbols.bits == 2 && symbols.count >= FEWEST_REPEATED_BASES &&
        context->codec.level != HC_LEVEL_FAST)
        HC_TRY(has_repeats(symbols, &repeated, error));
    return pack_best(context, stream, for_symbols(context, stream, symbols, repeated), symbols, codec, out, error);
}

hc_status hc_unpack(unsigned codec, const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits,
                    hc_buffer *out, hc_error *error) {
    if (codec == HC_CODEC_REPEATS && bits == 2) return hc_repeats_decode(context, coded, count, out, error);
    return hc_decode(codec, context, coded, count, bits, out, error);
}

/* Reads stay in their blocks: their models are slow, and so they run on all threads. */
bool hc_uses_slabs(const hc_choice *context) {
    return !context->codec.is_reads && (context->codec.level != HC_LEVEL_FAST || assigned_to(context, HC_STREAM_NUC));
}

bool hc_uses_tiles(const hc_choice *context) {
    const hc_assigned *assigned = assigned_to(context, HC_STREAM_NUC);
    return assigned ? assigned->codec == HC_CODEC_TILES
                    : context->scattered && context->codec.level == HC_LEVEL_DEFAULT;
}

bool hc_marks_modelled(const hc_choice *context, hc_stream_id stream) {
    const hc_assigned *assigned = assigned_to(context, stream);
    return !assigned || assigned->codec == HC_CODEC_MODEL;
}

bool hc_marks_as_bytes(const hc_choice *context, hc_stream_id stream, size_t count, bool aligned) {
    if (assigned_to(context, stream)) return !hc_marks_modelled(context, stream);
    return stream == HC_STREAM_EXTRA && count >= MANY_MARKS && !aligned;
}
