/* Prints a region of every sample in a store that has it:
 *
 *     cc region.c $(pkg-config --cflags --libs hecate) -o region
 *     ./region hecate.store chr1:1,001-1,060 */
#include <hecate.h>
#include <stdio.h>
#include <stdlib.h>

static hc_status print_region(hc_store *store, const char *name, const char *text, hc_error *error) {
    hc_sample *sample;
    hc_region region;
    char *residues = NULL;
    hc_status status = hc_sample_open(&sample, store, name, error);
    if (status == HC_OK) status = hc_sample_locate(sample, text, &region, error);
    if (status == HC_OK && !(residues = calloc(region.end - region.start + 1, 1))) abort();
    if (status == HC_OK) status = hc_sample_fetch(sample, &region, residues, error);
    if (status == HC_OK) printf("%s\t%s\n", name, residues);
    free(residues);
    hc_sample_close(sample);
    return status == HC_ERR_NOT_FOUND ? HC_OK : status;
}

int main(int argc, char **argv) {
    if (argc != 3) return fputs("usage: region STORE REGION\n", stderr), 2;
    hc_store *store;
    hc_entry *entries = NULL;
    size_t count = 0;
    hc_error error;
    hc_status status = hc_store_open(&store, argv[1], NULL, &error);
    if (status == HC_OK) status = hc_list(store, &entries, &count, &error);
    for (size_t i = 0; i < count && status == HC_OK; i++)
        if (entries[i].kind == HC_KIND_SAMPLE) status = print_region(store, entries[i].name, argv[2], &error);
    if (status != HC_OK) fprintf(stderr, "%s\n", error.message);
    free(entries);
    hc_store_close(store);
    return status != HC_OK;
}
