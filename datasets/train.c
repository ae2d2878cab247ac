/* Trains the public token model on the FASTA of standard input, and writes it to standard output. README.md says what
 * codecs/neural/public.bin was trained on. */
#include "codecs/neural/engine.h"
#include "datasets/genome.h"

#define PASSES 2

int main(void) {
    uint8_t model[HC_TOKEN_MODEL_SIZE];
    for (size_t i = 0; i < sizeof model; i++) model[i] = (uint8_t)(128 + hc_jitter(i, 8));
    hc_bases bases = {0};
    bool ok = read_bases(stdin, &bases) &&
              hc_neural_kernel_for(hc_cpu_detect())->train(model, hc_bases_strand(&bases), PASSES * bases.count) &&
              fwrite(model, sizeof model, 1, stdout) == 1 && fflush(stdout) == 0;
    if (!ok) fputs("usage: train < GENOMES.fa > MODEL.bin\n", stderr);
    hc_buffer_free(&bases.bytes);
    return !ok;
}
