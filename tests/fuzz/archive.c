/* A .hec file of one chunk, whose checksum is put right so that the change gets past it: the catalogue, manifests,
 * blocks, lanes, and the scripts of format 1 with the cohort that is rebuilt from them. */
#include <sys/mman.h>
#include <unistd.h>

#include "archive/layout.h"
#include "base/files.h"
#include "tests/fuzz/fuzz.h"

/* Larger files are honest work, and only slow the search down. One that is only leaned on may be larger. */
#define LARGEST_FILE 20000
#define LARGEST_LEANED_ON 5000000

static void read_entry(hc_store *store, const char *name) {
    hc_error error;
    hc_details *details;
    hc_sample *sample;
    char residues[64];
    (void)!hc_verify(store, name, &error);
    if (hc_describe(store, name, &details, &error) == HC_OK) free(details);
    if (hc_sample_open(&sample, store, name, &error) != HC_OK) return;
    uint64_t length = hc_sample_record(sample, 0).length;
    (void)!hc_sample_fetch(sample, &(hc_region){.start = length - hc_min(length, sizeof residues), .end = length},
                           residues, &error);
    hc_sample_close(sample);
}

static int discard(void *user, const void *data, size_t size) {
    (void)user, (void)data, (void)size;
    return 0;
}

static void read_in_place(hc_store *store, const hc_entry *entry) {
    hc_error error;
    hc_original *original;
    char text[200];
    size_t size;
    if (hc_original_open(&original, store, entry, &error) != HC_OK) return;
    if (hc_original_read(original, entry->size / 2, text, sizeof text, &size, &error) == HC_OK)
        require(size == hc_min(sizeof text, entry->size - entry->size / 2));
    (void)!hc_original_index(original, &(hc_output){.write = discard}, &error);
    hc_original_close(original);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < HC_ARCHIVE_HEADER_SIZE + 8) return 0;
    /* A chunk of format 1 is larger, leaves the header out, and has a longer checksum. */
    bool old = data[HC_MAGIC_SIZE] == 1;
    if (size > (old ? (size_t)64 << 10 : HC_CHUNK_SIZE)) return 0;
    size_t start = old ? HC_MAGIC_SIZE + 1 : 0, kept = old ? sizeof(uint64_t) : sizeof(uint32_t);
    uint64_t checksum = hc_chunk_checksum((hc_bytes){data + start, size - start - kept}, 0, true);
    int fd = memfd_create("fuzz", 0);
    require(!hc_write_all(fd, (hc_bytes){data, size - kept}) &&
            !hc_write_all(fd, (hc_bytes){(uint8_t *)&checksum, kept}));
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", fd);

    hc_store *store;
    hc_entry *entries = NULL;
    size_t count = 0;
    hc_error error;
    if (hc_store_open_file(&store, path, &(hc_store_options){.threads = 1}, &error) == HC_OK) {
        bool small = hc_list(store, &entries, &count, &error) == HC_OK;
        for (size_t i = 0; i < count; i++) small &= entries[i].size <= LARGEST_LEANED_ON;
        for (size_t i = count; small && i--;) {
            if (entries[i].size > LARGEST_FILE) continue;
            read_entry(store, entries[i].name);
            read_in_place(store, &entries[i]);
        }
        hc_store_close(store);
    }
    free(entries);
    close(fd);
    return 0;
}
