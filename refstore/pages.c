#include "refstore/pages.h"

#include <errno.h>
#include <lmdb.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"

#define MAGIC 0xBEEFC0DE
#define LAYOUT_VERSION 1
#define ROOT_PAGES 2
#define NO_PAGE UINT64_MAX
#define DEEPEST 16
/* A transaction may number pages that it then frees and never writes. */
#define MOST_UNWRITTEN 65536
/* A search that finds nothing in one page goes on in the next. */
#define GO_ON (-1)

enum { BRANCH = 1, LEAF = 2, OVERFLOW = 4, ROOT = 8 };
enum { FREE_TREE, MAIN_TREE };

typedef struct {
    uint64_t number;
    uint16_t padding;
    uint16_t kind;
    uint16_t lower; /* the end of the offsets of the nodes; with `upper`, an overflow page's length */
    uint16_t upper; /* the start of the nodes */
} page_header;

typedef hc_page_node node;

typedef struct {
    page_header header;
    uint32_t magic, version;
    uint64_t address, map_size;
    struct {
        uint32_t page_size;
        uint16_t flags, depth;
        uint64_t branch_pages, leaf_pages, overflow_pages, rows, root;
    } trees[2];
    uint64_t last_page, transaction;
} root_page;

_Static_assert(sizeof(root_page) == HC_ROOT_SIZE, "hc_pages keeps copies");

int hc_pages_create(int fd) {
    uint8_t both[ROOT_PAGES][HC_PAGE_SIZE] = {0};
    root_page root = {
        .header.kind = ROOT,
        .magic = MAGIC,
        .version = LAYOUT_VERSION,
        .map_size = HC_SMALLEST_MAP,
        .trees = {{.page_size = HC_PAGE_SIZE, .flags = MDB_INTEGERKEY, .root = NO_PAGE}, {.root = NO_PAGE}},
        .last_page = ROOT_PAGES - 1};
    for (; root.header.number < ROOT_PAGES; root.header.number++) memcpy(both[root.header.number], &root, sizeof root);
    int code = hc_write_all(fd, (hc_bytes){(const uint8_t *)both, sizeof both});
    if (code) (void)!ftruncate(fd, 0);
    return code;
}

static int read_bytes(hc_pages *pages, uint64_t offset, void *data, size_t size) {
    pages->read = true;
    int code = hc_read_at(pages->fd, data, size, offset);
    return code == ENODATA ? MDB_CORRUPTED : code;
}

static bool is_page_size(size_t size) {
    return size >= HC_PAGE_SIZE && size <= HC_LARGEST_PAGE && hc_count_bits(size) == 1;
}

static bool is_sound_root(const root_page *root, uint64_t file_size) {
    size_t size = root->trees[FREE_TREE].page_size;
    if (root->magic != MAGIC || root->version != LAYOUT_VERSION || !(root->header.kind & ROOT)) return false;
    if (!is_page_size(size) || root->trees[FREE_TREE].flags != MDB_INTEGERKEY || root->trees[MAIN_TREE].flags)
        return false;
    return root->last_page + 1 >= ROOT_PAGES && root->last_page < file_size / size + MOST_UNWRITTEN &&
           root->transaction < INT64_MAX;
}

/* Reads both roots, and gives the newer. The size is taken last, so that it covers all that they lead to. */
static int read_roots(hc_pages *pages, root_page *newest) {
    root_page roots[ROOT_PAGES];
    struct stat info;
    hc_pages_forget(pages);
    int code = read_bytes(pages, 0, &roots[0], sizeof *roots);
    if (code) return code;
    size_t size = roots[0].trees[FREE_TREE].page_size;
    code = read_bytes(pages, size, &roots[1], sizeof *roots);
    if (code) return code;
    if (fstat(pages->fd, &info) != 0) return errno;
    pages->file_size = (uint64_t)info.st_size;
    size_t newer = roots[1].transaction > roots[0].transaction;
    if (!is_sound_root(&roots[0], pages->file_size) || !is_sound_root(&roots[1], pages->file_size) ||
        roots[1].trees[FREE_TREE].page_size != size || roots[newer].transaction % ROOT_PAGES != newer)
        return MDB_CORRUPTED;
    pages->page_size = size;
    memcpy(pages->roots, roots, sizeof roots);
    *newest = roots[newer];
    return 0;
}

int hc_pages_check_roots(hc_pages *pages) {
    root_page root;
    return read_roots(pages, &root);
}

/* Either root may be lost, and the file cut short. */
uint64_t hc_pages_rows(int fd) {
    root_page root, newest = {0};
    for (size_t offset = 0; offset <= HC_LARGEST_PAGE; offset = hc_max(2 * offset, HC_PAGE_SIZE))
        if (!hc_read_at(fd, &root, sizeof root, offset) && is_sound_root(&root, INT64_MAX) &&
            root.transaction >= newest.transaction)
            newest = root;
    return newest.trees[MAIN_TREE].rows;
}

bool hc_page_starts_value(const uint8_t *page) { return ((const page_header *)page)->kind == OVERFLOW; }

int hc_pages_newest(hc_pages *pages, uint64_t *transaction) {
    root_page root = {0};
    int code = read_roots(pages, &root);
    if (!code) *transaction = root.transaction;
    return code;
}

static int start(hc_pages *pages, root_page *root) {
    int code = read_roots(pages, root);
    if (code) return code;
    if (!hc_buffer_resize(&pages->path, DEEPEST * pages->page_size)) return ENOMEM;
    for (size_t depth = 0; depth < hc_min(root->trees[MAIN_TREE].depth, DEEPEST); depth++)
        hc_store64(pages->path.data + depth * pages->page_size, NO_PAGE);
    pages->transaction = root->transaction;
    pages->root = root->trees[MAIN_TREE].root;
    pages->depth = root->trees[MAIN_TREE].depth;
    pages->page_count = root->last_page + 1;
    return 0;
}

static size_t node_count(const uint8_t *page) { return (((const page_header *)page)->lower - sizeof(page_header)) / 2; }

static hc_bytes node_at(const uint8_t *page, size_t index, node *found) {
    const uint8_t *at = page + ((const uint16_t *)(page + sizeof(page_header)))[index];
    memcpy(found, at, sizeof *found);
    return (hc_bytes){at + sizeof *found, found->key_size};
}

static int compare_keys(hc_bytes a, hc_bytes b) {
    int order = memcmp(a.data, b.data, hc_min(a.size, b.size));
    return order ? order : (a.size > b.size) - (a.size < b.size);
}

/* A branch's node has no value, and one whose value is in pages of its own has only the number of the first. */
static uint64_t node_size(node entry, unsigned kind) {
    uint64_t value_size = entry.flags ? sizeof(uint64_t) : entry.size;
    return sizeof entry + entry.key_size + (kind == BRANCH ? 0 : value_size);
}

static bool is_sound(const hc_pages *pages, const uint8_t *page, unsigned tree, unsigned kind) {
    const page_header *header = (const page_header *)page;
    size_t size = pages->page_size, filled = 0, fewest = kind == BRANCH && tree == MAIN_TREE ? 2 : 1;
    if (header->kind != kind || header->lower < sizeof *header + 2 * fewest || header->lower % 2 ||
        header->upper < header->lower || header->upper > size)
        return false;
    hc_bytes before = {0};
    for (size_t i = 0; i < node_count(page); i++) {
        size_t offset = ((const uint16_t *)(header + 1))[i];
        node entry;
        if (offset < header->upper || offset % 2 || offset + sizeof entry > size) return false;
        hc_bytes key = node_at(page, i, &entry);
        uint64_t length = node_size(entry, kind);
        if (length > size - offset || (kind == LEAF && entry.flags > 1)) return false;
        filled += length + length % 2;
        if (kind == BRANCH && i == 0) continue; /* its key is not looked at */
        /* A reader can live with a leaf out of order: what it finds there has a checksum. */
        bool ordered = !before.data || compare_keys(before, key) < 0 || (kind == LEAF && !pages->used.size);
        if (tree == FREE_TREE ? key.size != sizeof(uint64_t) : !ordered) return false;
        before = key;
    }
    return filled == size - header->upper;
}

/* Whether these pages exist, and while all are checked, whether nothing else has them. */
static bool claim(hc_pages *pages, uint64_t first, uint64_t count) {
    if (first < ROOT_PAGES || first >= pages->page_count || count > pages->page_count - first) return false;
    for (uint64_t page = first; page < first + count && pages->used.size; page++) {
        if (pages->used.data[page / 8] >> page % 8 & 1) return false;
        pages->used.data[page / 8] |= (uint8_t)(1U << page % 8);
    }
    return true;
}

static int claim_free_pages(hc_pages *pages, const uint8_t *list, size_t size) {
    if (size < 8 || hc_load64(list) >= size / 8) return MDB_CORRUPTED;
    for (size_t i = 1; i <= hc_load64(list); i++)
        if (!claim(pages, hc_load64(list + 8 * i), 1)) return MDB_CORRUPTED;
    return 0;
}

static int check_value(hc_pages *pages, unsigned tree, node entry, const uint8_t *value) {
    if (!entry.flags) return tree == FREE_TREE ? claim_free_pages(pages, value, entry.size) : 0;
    uint64_t first = hc_load64(value), size = sizeof(page_header) + entry.size,
             count = hc_divide_up(size, pages->page_size);
    if (first >= pages->page_count || first * pages->page_size + size > pages->file_size) return MDB_CORRUPTED;
    if (tree == MAIN_TREE) return claim(pages, first, count) ? 0 : MDB_CORRUPTED;

    uint8_t *run = malloc(size);
    int code = run ? read_bytes(pages, first * pages->page_size, run, size) : ENOMEM;
    if (!code) {
        const page_header *header = (const page_header *)run;
        uint64_t length = header->lower | (uint64_t)header->upper << 16;
        bool sound =
            header->number == first && header->kind == OVERFLOW && length >= count && claim(pages, first, length);
        code = sound ? claim_free_pages(pages, run + sizeof *header, entry.size) : MDB_CORRUPTED;
    }
    free(run);
    return code;
}

static int load(hc_pages *pages, unsigned tree, uint64_t number, unsigned kind, uint8_t *page) {
    int code = read_bytes(pages, number * pages->page_size, page, pages->page_size);
    if (!code && (hc_load64(page) != number || !is_sound(pages, page, tree, kind))) code = MDB_CORRUPTED;
    for (size_t i = 0; !code && kind == LEAF && i < node_count(page); i++) {
        node entry;
        hc_bytes key = node_at(page, i, &entry);
        code = check_value(pages, tree, entry, key.data + key.size);
    }
    if (code) hc_store64(page, NO_PAGE);
    return code;
}

/* The last child of a branch whose key is not above `key`. That of the first child counts as below all. */
static size_t child_for(const uint8_t *branch, hc_bytes key) {
    node entry;
    size_t low = 1, high = node_count(branch);
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (compare_keys(node_at(branch, middle, &entry), key) <= 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low - 1;
}

/* Checks all under a page that is `height` above the leaves. With a key it checks what leads to the first row from
 * there, and stops with that row's leaf at the start of the path. */
static int visit(hc_pages *pages, unsigned tree, uint64_t number, size_t height, /* NOLINT(misc-no-recursion) */
                 const hc_bytes *key) {
    static const hc_bytes nothing = {(const uint8_t *)"", 0};
    if (height >= DEEPEST || !claim(pages, number, 1)) return MDB_CORRUPTED;
    uint8_t *page = pages->path.data + height * pages->page_size;
    int code = key && hc_load64(page) == number ? 0 : load(pages, tree, number, height ? BRANCH : LEAF, page);
    if (code) return code;
    node entry;
    size_t count = node_count(page);
    if (!height) return key && compare_keys(node_at(page, count - 1, &entry), *key) >= 0 ? 0 : GO_ON;
    for (size_t i = key ? child_for(page, *key) : 0; i < count; i++) {
        (void)node_at(page, i, &entry);
        uint64_t child = entry.size | (uint64_t)entry.flags << 32;
        code = visit(pages, tree, child, height - 1, key);
        if (code != GO_ON) return code;
        if (key) key = &nothing; /* the row that is sought is the first of the next child */
    }
    return GO_ON;
}

static int visit_tree(hc_pages *pages, unsigned tree, uint64_t root, size_t depth, const hc_bytes *key) {
    if (root == NO_PAGE) return depth ? MDB_CORRUPTED : GO_ON;
    return visit(pages, tree, root, depth - 1, key);
}

/* The leaf's last key is not below `key`. */
static int copy_row(hc_pages *pages, const uint8_t *leaf, hc_bytes key, hc_found *found) {
    node entry;
    size_t first = 0;
    for (size_t last = node_count(leaf) - 1; first < last;) {
        size_t middle = (first + last) / 2;
        if (compare_keys(node_at(leaf, middle, &entry), key) < 0) {
            first = middle + 1;
        } else {
            last = middle;
        }
    }
    hc_bytes own = node_at(leaf, first, &entry);
    if (own.size > sizeof found->key) return MDB_CORRUPTED;
    memcpy(found->key, own.data, own.size);
    found->key_size = own.size;
    found->value_size = entry.size;
    if (entry.size > sizeof found->value) return 0;
    const uint8_t *value = own.data + own.size;
    if (entry.flags)
        return read_bytes(pages, hc_load64(value) * pages->page_size + sizeof(page_header), found->value, entry.size);
    memcpy(found->value, value, entry.size);
    return 0;
}

/* All of it is compared, since it may have been read while it was half written. */
static bool root_stands(hc_pages *pages, uint64_t transaction) {
    uint8_t now[HC_ROOT_SIZE];
    size_t index = transaction % ROOT_PAGES;
    return read_bytes(pages, index * pages->page_size, now, sizeof now) == 0 &&
           memcmp(now, pages->roots[index], sizeof now) == 0;
}

int hc_pages_search(hc_pages *pages, hc_bytes key, hc_found *found) {
    root_page root = {0};
    bool current = pages->path.size && (pages->alone || root_stands(pages, pages->transaction + 1));
    pages->read = false;
    int code = current ? 0 : start(pages, &root);
    if (code) return code;
    code = visit_tree(pages, MAIN_TREE, pages->root, pages->depth, &key);
    if (!code) code = copy_row(pages, pages->path.data, key, found);
    if (pages->alone || !pages->read || root_stands(pages, pages->transaction))
        return code == GO_ON ? MDB_NOTFOUND : code;
    hc_pages_forget(pages);
    return EAGAIN;
}

int hc_pages_check_all(hc_pages *pages) {
    root_page root = {0};
    int code = start(pages, &root);
    if (!code && !hc_buffer_resize(&pages->used, pages->page_count / 8 + 1)) code = ENOMEM;
    if (!code) memset(pages->used.data, 0, pages->used.size);
    for (unsigned tree = FREE_TREE; tree <= MAIN_TREE && !code; tree++) {
        code = visit_tree(pages, tree, root.trees[tree].root, root.trees[tree].depth, NULL);
        if (code == GO_ON) code = 0;
    }
    hc_buffer_free(&pages->used);
    hc_pages_forget(pages);
    return code;
}

void hc_pages_forget(hc_pages *pages) { pages->path.size = 0; }

void hc_pages_free(hc_pages *pages) {
    hc_buffer_free(&pages->path);
    hc_buffer_free(&pages->used);
}
