/* Measures what each part of the neural engine gains and costs on the FASTA of standard input: one pass on one thread.
 * With arguments, only the rows whose labels begin with one of them. */
#include "codecs/neural/neural.h"
#include "datasets/genome.h"

/* A codec's own plan, with parts added and removed. */
typedef struct {
    const char *label;
    hc_codec_id codec;
    unsigned added, removed, chunks;
} trial;

static const trial trials[] = {{"neural", HC_CODEC_NEURAL, 0, 0, 0},
                               {"- codon phase", HC_CODEC_NEURAL, 0, HC_PART_FRAMES, 0},
                               {"- contexts", HC_CODEC_NEURAL, 0, HC_PART_CONTEXTS, 0},
                               {"- copies", HC_CODEC_NEURAL, 0, HC_PART_COPIES, 0},
                               {"- network", HC_CODEC_NEURAL, 0, HC_PART_NETWORK, 0},
                               {"+ tolerant contexts", HC_CODEC_NEURAL, HC_PART_TOLERANT, 0, 0},
                               {"+ public model", HC_CODEC_NEURAL, HC_PART_PUBLIC, 0, 0},
                               {"+ private model", HC_CODEC_NEURAL, HC_PART_PRIVATE, 0, 0},
                               {"+ dynamic model", HC_CODEC_NEURAL, HC_PART_DYNAMIC, 0, 0},
                               {"one chunk", HC_CODEC_NEURAL, 0, 0, 1},
                               {"no passing", HC_CODEC_NEURAL, 0, HC_PART_PASSING, 0},
                               {"learned", HC_CODEC_LEARNED, 0, 0, 0},
                               {"learned, private", HC_CODEC_LEARNED, HC_PART_PRIVATE, HC_PART_PUBLIC, 0},
                               {"learned, - dynamic", HC_CODEC_LEARNED, 0, HC_PART_DYNAMIC, 0},
                               {"learned, one chunk", HC_CODEC_LEARNED, 0, 0, 1},
                               {"learned, no passing", HC_CODEC_LEARNED, 0, HC_PART_PASSING, 0}};

static bool measure(const trial *t, const hc_bases *bases) {
    hc_codec_context context = {.cpu = hc_cpu_detect()};
    hc_neural_plan plan = hc_neural_select(t->codec, bases->count);
    plan = (hc_neural_plan){(plan.parts & ~t->removed) | t->added, t->chunks ? t->chunks : plan.chunks};
    hc_buffer coded = {0};
    hc_error error;
    double start = now(), count = (double)bases->count;
    bool ok = hc_neural_encode(&context, plan, (hc_neural_help){0}, (hc_symbols){bases->bytes.data, bases->count, 2},
                               &coded, &error) == HC_OK;
    if (ok)
        printf("| %-20s | %2u | %9zu | %.4f | %4.0f |\n", t->label, plan.chunks, coded.size,
               8 * (double)coded.size / count, (now() - start) * 1e9 / count);
    hc_buffer_free(&coded);
    return ok && fflush(stdout) == 0;
}

int main(int argc, char **argv) {
    hc_bases bases = {0};
    bool ok = read_bases(stdin, &bases);
    if (ok) puts("| | chunks | bytes | bits a base | ns a base |\n|---|--:|--:|--:|--:|");
    for (size_t i = 0; i < HC_COUNT_OF(trials) && ok; i++) {
        bool wanted = argc == 1;
        for (int k = 1; k < argc; k++) wanted |= strncmp(trials[i].label, argv[k], strlen(argv[k])) == 0;
        ok = !wanted || measure(&trials[i], &bases);
    }
    if (!ok) fputs("usage: parts [LABEL...] < GENOME.fa\n", stderr);
    hc_buffer_free(&bases.bytes);
    return !ok;
}
