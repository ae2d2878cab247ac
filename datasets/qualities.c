/* Measures the binned codec on the qualities of a four-line FASTQ file: what each technique gains, and its size and
 * speed beside htscodecs' fqzcomp and order-1 rANS. One thread; each time is the best of three. */
#include "codecs/binned/binned.h"
#include "datasets/genome.h"

#include <htscodecs/fqzcomp_qual.h> /* last, as it needs size_t */

#define RUNS 3

typedef struct {
    hc_buffer scores;
    hc_u64s lengths;
} reads;

static bool load(const char *path, reads *all) {
    FILE *file = fopen(path, "r");
    if (!file) return false;
    char *line = NULL;
    size_t capacity = 0;
    for (size_t number = 0; getline(&line, &capacity, file) > 0; number++) {
        if (number % 4 != 3) continue;
        HC_PUSH(&all->lengths, strcspn(line, "\r\n"));
        hc_buffer_append(&all->scores, line, strcspn(line, "\r\n"));
    }
    free(line);
    return fclose(file) == 0 && all->scores.size && !all->scores.failed && !all->lengths.failed;
}

static void report(const char *label, const reads *all, size_t size, double encoding, double decoding) {
    double megabytes = (double)all->scores.size / 1e6;
    printf("| %-28s | %9zu | %7.0f | %7.0f |\n", label, size, megabytes / encoding, megabytes / decoding);
}

/* With `techniques` NULL, the codec as it is used. */
static bool measure(const char *label, const reads *all, hc_codec_id codec, const hc_binned_techniques *techniques) {
    hc_codec_context context = {.cpu = hc_cpu_detect(), .reads = all->lengths.at, .read_count = all->lengths.count};
    hc_symbols symbols = {all->scores.data, all->scores.size, 8};
    hc_buffer coded = {0}, back = {0};
    hc_error error;
    double start = now(), decoding = 1e9;
    bool ok = (techniques ? hc_binned_encode(&context, symbols, *techniques, &coded, &error)
                          : hc_encode(codec, &context, symbols, &coded, &error)) == HC_OK;
    double encoding = now() - start;
    for (int run = 0; run < RUNS && ok; run++) {
        start = now();
        ok = hc_decode(codec, &context, hc_buffer_bytes(&coded), symbols.count, 8, &back, &error) == HC_OK;
        if (now() - start < decoding) decoding = now() - start;
    }
    ok = ok && hc_bytes_equal(hc_buffer_bytes(&back), hc_buffer_bytes(&all->scores));
    if (ok) report(label, all, coded.size, encoding, decoding);
    hc_buffer_free(&coded);
    hc_buffer_free(&back);
    return ok;
}

static bool measure_fqzcomp(const reads *all, int strategy) {
    size_t count = all->lengths.count, size = 0, back_size = 0;
    uint32_t *fields = calloc(2 * count, sizeof *fields);
    char *scores = malloc(all->scores.size), *coded = NULL, label[32];
    for (size_t i = 0; fields && i < count; i++) fields[i] = (uint32_t)all->lengths.at[i];
    for (size_t i = 0; scores && i < all->scores.size; i++) scores[i] = (char)(all->scores.data[i] - '!');
    double start = now(), decoding = 1e9;
    if (fields && scores)
        coded = fqz_compress(4, &(fqz_slice){(int)count, fields, fields + count}, scores, all->scores.size, &size,
                             strategy, NULL);
    double encoding = now() - start;
    for (int run = 0; run < RUNS && coded; run++) {
        start = now();
        free(fqz_decompress(coded, size, &back_size, NULL, 0));
        if (now() - start < decoding) decoding = now() - start;
    }
    (void)snprintf(label, sizeof label, "fqzcomp, strategy %d", strategy);
    if (coded) report(label, all, size, encoding, decoding);
    free(coded);
    free(scores);
    free(fields);
    return back_size == all->scores.size;
}

int main(int argc, char **argv) {
    static const struct {
        const char *label;
        hc_binned_techniques techniques;
    } trials[] = {{"direct binning alone", {0}},
                  {"+ nested", {.nested = true}},
                  {"+ hidden state, window", {.hidden = HC_HIDDEN_WINDOW}},
                  {"+ hidden state, mean", {.hidden = HC_HIDDEN_MEAN}},
                  {"+ position", {.position = true}},
                  {"+ 4 clusters", {.clusters = 4}},
                  {"+ adaptive", {.adaptive = true}},
                  {"all but adaptive", {true, HC_HIDDEN_MEAN, true, 4, false}},
                  {"all", {true, HC_HIDDEN_MEAN, true, 4, true}}};
    reads all = {0};
    bool ok = argc == 2 && load(argv[1], &all);
    if (ok) printf("| %-28s | %9s | %7s | %7s |\n|---|--:|--:|--:|\n", "", "bytes", "MB/s in", "out");
    for (size_t i = 0; i < HC_COUNT_OF(trials) && ok; i++)
        ok = measure(trials[i].label, &all, HC_CODEC_BINNED, &trials[i].techniques);
    ok = ok && measure("binned, default", &all, HC_CODEC_BINNED, NULL) && measure("rans-o1", &all, HC_CODEC_RANS, NULL);
    for (int strategy = 0; strategy <= FQZ_MAX_STRAT && ok; strategy++) ok = measure_fqzcomp(&all, strategy);
    if (!ok) fputs(argc == 2 ? "qualities: cannot read or code the file\n" : "usage: qualities READS.fq\n", stderr);
    hc_buffer_free(&all.scores);
    HC_ARRAY_FREE(&all.lengths);
    return !ok;
}
