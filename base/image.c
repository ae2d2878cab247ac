/* The file is the sections, a checksum for each chunk of them, and a trailer. It is never synced: after a power cut
 * it fails its checks and is rebuilt. */
#include "base/image.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/checksum.h"
#include "base/temporary.h"

#define CHUNK_SIZE ((size_t)1 << HC_IMAGE_CHUNK_BITS)
/* What a writer gathers before it turns to its file, and then between writes. */
#define SPILL_SIZE ((size_t)4 << 20)

typedef struct {
    uint64_t starts[HC_IMAGE_SECTIONS];
    uint64_t sizes[HC_IMAGE_SECTIONS];
    uint64_t checked_size;
    uint64_t checksum;
} trailer;

static uint64_t trailer_checksum(const trailer *end, uint64_t tag) {
    return hc_checksum_seeded((hc_bytes){(const uint8_t *)end, offsetof(trailer, checksum)}, tag);
}

static uint64_t chunk_checksum(const uint8_t *data, size_t available, uint64_t tag, size_t chunk) {
    return hc_checksum((hc_bytes){data, hc_min(available, CHUNK_SIZE)}) + tag + chunk;
}

static bool read_trailer(hc_image *image) {
    trailer end;
    if (image->size < sizeof end) return false;
    memcpy(&end, image->data + image->size - sizeof end, sizeof end);
    if (end.checksum != trailer_checksum(&end, image->tag) || end.checked_size > image->size ||
        image->size != end.checked_size + 8 * hc_divide_up(end.checked_size, CHUNK_SIZE) + sizeof end)
        return false;
    image->checked_size = end.checked_size;
    for (unsigned i = 0; i < HC_IMAGE_SECTIONS; i++) {
        if (end.starts[i] > end.checked_size || end.sizes[i] > end.checked_size - end.starts[i]) return false;
        image->sections[i] = (hc_bytes){image->data + end.starts[i], end.sizes[i]};
    }
    return true;
}

static hc_image *map_file(int fd, uint64_t tag) {
    struct stat info;
    if (fstat(fd, &info) != 0 || info.st_size <= 0) return NULL;
    size_t size = (size_t)info.st_size;
    hc_image *image = calloc(1, sizeof *image);
    atomic_uchar *good = calloc(size / CHUNK_SIZE + 1, sizeof *good);
    void *data = image && good ? mmap(NULL, size, PROT_READ, MAP_SHARED, fd, 0) : MAP_FAILED;
    if (data == MAP_FAILED) {
        free(image);
        free((void *)good);
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    /* What has to come from the disk is then kept in huge pages, which every later command maps with far fewer faults.
     */
    (void)madvise(data, size, MADV_HUGEPAGE);
#endif
    *image = (hc_image){.data = data, .size = size, .tag = tag, .good = good};
    if (read_trailer(image)) return image;
    hc_image_free(image);
    return NULL;
}

hc_image *hc_image_open(const char *path, uint64_t tag) {
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) return NULL;
    hc_image *image = map_file(fd, tag);
    close(fd);
    return image;
}

void hc_image_free(hc_image *image) {
    if (!image) return;
    if (image->good) {
        munmap(image->data, image->size);
    } else {
        free(image->data);
    }
    free((void *)image->good);
    free(image);
}

static int publish(const hc_path *temporary, const char *folder, const char *name) {
    hc_path path;
    int code = hc_path_join(&path, folder, name);
    return code || rename(temporary->text, path.text) == 0 ? code : errno;
}

int hc_image_save(const hc_image *image, const char *folder, const char *name) {
    hc_path temporary;
    int fd, code = hc_temporary_create(folder, &temporary, &fd);
    if (code) return code;
    code = hc_write_all(fd, (hc_bytes){image->data, image->size});
    if (!code) code = publish(&temporary, folder, name);
    if (code) unlink(temporary.text);
    close(fd);
    return code;
}

bool hc_image_check_chunks(hc_image *image, size_t first, size_t last) {
    for (size_t chunk = first; chunk <= last; chunk++) {
        if (atomic_load_explicit(&image->good[chunk], memory_order_relaxed)) continue;
        size_t start = chunk * CHUNK_SIZE;
        if (chunk_checksum(image->data + start, image->checked_size - start, image->tag, chunk) !=
            hc_load64(image->data + image->checked_size + 8 * chunk)) {
            image->damaged = true;
            return false;
        }
        atomic_store_explicit(&image->good[chunk], 1, memory_order_relaxed);
    }
    return true;
}

static bool search(hc_image *image, const uint8_t *items, size_t item_size, uint64_t key, size_t *low, size_t high) {
    while (*low < high) {
        size_t middle = *low + (high - *low) / 2;
        if (!hc_image_check(image, items + middle * item_size, 8)) return false;
        if (hc_load64(items + middle * item_size) < key) {
            *low = middle + 1;
        } else {
            high = middle;
        }
    }
    return true;
}

bool hc_image_find(hc_image *image, unsigned section, size_t item_size, uint64_t low, uint64_t high, size_t *first,
                   size_t *end) {
    hc_bytes items = image->sections[section];
    size_t count = items.size / item_size, reach = 4;
    *first = *end = 0;
    if (!search(image, items.data, item_size, low, first, count)) return false;
    /* Most ranges are short, so look for the end close by first. */
    for (*end = *first; *end + reach < count; *end += reach, reach *= 4) {
        const uint8_t *probe = items.data + (*end + reach) * item_size;
        if (!hc_image_check(image, probe, 8)) return false;
        if (hc_load64(probe) >= high) break;
    }
    return search(image, items.data, item_size, high, end, hc_min(*end + reach, count)) &&
           hc_image_check(image, items.data + *first * item_size, (*end - *first) * item_size);
}

struct hc_image_writer {
    hc_image_place place;
    hc_buffer pending; /* follows the `spilled` bytes in the file */
    size_t spilled;
    int fd;
    hc_path temporary;
    hc_buffer checksums;
    trailer end;
    unsigned section;
    size_t section_start;
};

hc_status hc_image_begin(hc_image_writer **writer, const hc_image_place *place, hc_error *error) {
    *writer = malloc(sizeof **writer);
    if (!*writer) return hc_fail_memory(error);
    **writer = (hc_image_writer){.place = *place, .fd = -1};
    return HC_OK;
}

static void drop_file(hc_image_writer *writer) {
    if (writer->fd < 0) return;
    unlink(writer->temporary.text);
    close(writer->fd);
    writer->fd = -1;
}

/* Takes back what is in the file, and carries on in memory. */
static void retreat(hc_image_writer *writer) {
    hc_buffer all = {.failed = writer->pending.failed};
    if (hc_buffer_resize(&all, writer->spilled) && hc_read_at(writer->fd, all.data, all.size, 0)) all.failed = true;
    hc_buffer_append(&all, writer->pending.data, writer->pending.size);
    hc_buffer_free(&writer->pending);
    writer->pending = all;
    writer->spilled = 0;
    writer->place.folder = NULL;
    drop_file(writer);
}

static void sum_pending(hc_image_writer *writer) {
    size_t end = writer->spilled + writer->pending.size;
    for (size_t chunk = writer->checksums.size / 8; chunk * CHUNK_SIZE < end && !writer->pending.failed; chunk++) {
        const uint8_t *data = writer->pending.data + (chunk * CHUNK_SIZE - writer->spilled);
        hc_buffer_put_u64(&writer->checksums, chunk_checksum(data, end - chunk * CHUNK_SIZE, writer->place.tag, chunk));
        writer->pending.failed = writer->checksums.failed;
    }
}

static void spill(hc_image_writer *writer) {
    int code = writer->fd < 0 ? hc_temporary_create(writer->place.folder, &writer->temporary, &writer->fd) : 0;
    if (code || hc_write_all(writer->fd, hc_buffer_bytes(&writer->pending))) {
        retreat(writer);
        return;
    }
    writer->spilled += writer->pending.size;
    writer->pending.size = 0;
}

void hc_image_append(hc_image_writer *writer, const void *data, size_t size) {
    for (size_t done = 0, step; done < size && !writer->pending.failed; done += step) {
        step = writer->place.folder ? hc_min(size - done, SPILL_SIZE - writer->pending.size) : size - done;
        hc_buffer_append(&writer->pending, (const uint8_t *)data + done, step);
        if (writer->place.folder && writer->pending.size == SPILL_SIZE) {
            sum_pending(writer);
            spill(writer);
        }
    }
}

void hc_image_end_section(hc_image_writer *writer) {
    static const uint8_t zeros[HC_SLACK + 8];
    size_t end = writer->spilled + writer->pending.size;
    writer->end.starts[writer->section] = writer->section_start;
    writer->end.sizes[writer->section++] = end - writer->section_start;
    hc_image_append(writer, zeros, HC_SLACK + -end % 8);
    writer->section_start = writer->spilled + writer->pending.size;
}

void hc_image_rename(hc_image_writer *writer, const hc_image_place *place) {
    uint64_t change = place->tag - writer->place.tag;
    for (size_t at = 0; at < writer->checksums.size; at += 8)
        hc_store64(writer->checksums.data + at, hc_load64(writer->checksums.data + at) + change);
    memcpy(writer->place.name, place->name, sizeof place->name);
    writer->place.tag = place->tag;
}

static hc_image *finish_file(hc_image_writer *writer) {
    spill(writer);
    if (writer->fd < 0) return NULL;
    hc_image *image = map_file(writer->fd, writer->place.tag);
    if (image && publish(&writer->temporary, writer->place.folder, writer->place.name) == 0) {
        close(writer->fd);
        writer->fd = -1;
    }
    return image;
}

hc_status hc_image_finish(hc_image_writer *writer, hc_image **image, hc_error *error) {
    sum_pending(writer);
    writer->end.checked_size = writer->spilled + writer->pending.size;
    writer->end.checksum = trailer_checksum(&writer->end, writer->place.tag);
    hc_buffer_append(&writer->pending, writer->checksums.data, writer->checksums.size);
    hc_buffer_append(&writer->pending, &writer->end, sizeof writer->end);

    *image = writer->fd >= 0 && !writer->pending.failed ? finish_file(writer) : NULL;
    if (!*image && writer->fd < 0 && !writer->pending.failed && (*image = calloc(1, sizeof **image))) {
        **image = (hc_image){.data = writer->pending.data, .size = writer->pending.size, .tag = writer->place.tag};
        writer->pending = (hc_buffer){0};
        (void)read_trailer(*image);
    }
    hc_image_abandon(writer);
    return *image ? HC_OK : hc_fail_memory(error);
}

void hc_image_abandon(hc_image_writer *writer) {
    if (!writer) return;
    drop_file(writer);
    hc_buffer_free(&writer->pending);
    hc_buffer_free(&writer->checksums);
    free(writer);
}
