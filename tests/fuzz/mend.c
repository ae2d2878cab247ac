/* What repair reads, with checksums put right so that the change gets past them: a file that ends in a frame of parity,
 * and loose rows of a store. */
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "archive/parity.h"
#include "refstore/remains.h"
#include "refstore/rows.h"
#include "tests/fuzz/fuzz.h"

#define MOST_ITEMS 20

static void read_parity(const uint8_t *data, size_t size) {
    size_t checked = HC_FRAME_HEAD + HC_FRAME_CONTENT;
    uint32_t checksum = (uint32_t)hc_checksum((hc_bytes){data + size - HC_FRAME_SIZE, checked});
    int fd = memfd_create("fuzz", 0);
    require(!hc_write_all(fd, (hc_bytes){data, size - sizeof checksum}) &&
            !hc_write_all(fd, (hc_bytes){(uint8_t *)&checksum, sizeof checksum}));
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    hc_store *file;
    hc_file_state state;
    hc_error error;
    if (hc_store_open_file(&file, path, &(hc_store_options){.threads = 1}, &error) == HC_OK) {
        require(hc_inspect_file(file, true, &state, &error) == HC_OK && state.lost <= state.damaged);
        hc_store_close(file);
    }
    close(fd);
}

/* A row is the sizes of its key and its value, a byte each, and then those. */
static void write_rows(int fd, const uint8_t *data, size_t size) {
    for (size_t step; size >= 2 && (step = 2U + data[0] + data[1]) <= size; data += step, size -= step) {
        uint8_t row[sizeof(hc_page_node) + 2 * (size_t)UINT8_MAX + 2 * sizeof(uint64_t)] = {0};
        hc_page_node node = {data[1] + (uint32_t)sizeof(uint64_t), 0, data[0]};
        memcpy(row, &node, sizeof node);
        memcpy(row + sizeof node, data + 2, step - 2);
        hc_store64(row + sizeof node + step - 2,
                   hc_row_checksum((hc_bytes){data + 2, data[0]}, (hc_bytes){data + 2 + data[0], data[1]}));
        require(!hc_write_all(fd, (hc_bytes){row, sizeof row}));
    }
}

static void read_remains(const char *folder) {
    hc_remains *remains;
    hc_remains_summary summary = {0};
    hc_item item;
    hc_u64s leans = {0};
    hc_known known;
    hc_error error;
    bool opened = hc_remains_open(&remains, folder, &summary, &error) == HC_OK;
    for (uint64_t id = 1; opened && id <= hc_min(summary.count, MOST_ITEMS); id++) {
        require(hc_remains_item(remains, id, &item, &leans, &known, &error) == HC_OK && item.id == id);
        if (item.stored_size) require(hc_remains_piece(remains, &item, 0).size <= item.stored_size);
    }
    HC_ARRAY_FREE(&leans);
    hc_remains_close(remains);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size >= HC_FRAME_SIZE) read_parity(data, size);
    char folder[] = "/tmp/hecate-fuzz-XXXXXX";
    hc_path path;
    require(mkdtemp(folder) && !hc_path_join(&path, folder, HC_TABLE_FILE));
    int fd = open(path.text, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    require(!hc_write_all(fd, (hc_bytes){data, size & ~(size_t)1}));
    write_rows(fd, data, size);
    close(fd);
    read_remains(folder);
    require(!hc_remove_tree(folder));
    return 0;
}
