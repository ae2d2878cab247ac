#include "archive/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "archive/layout.h"
#include "base/files.h"

hc_status hc_archive_file_judge(hc_archive_file *file, const uint8_t header[HC_ARCHIVE_HEADER_SIZE], hc_error *error) {
    if (memcmp(header, HC_ARCHIVE_MAGIC, HC_MAGIC_SIZE) != 0)
        return hc_fail(error, HC_ERR_INPUT, "%s is not a .hec file; FASTA goes in with put", file->path);
    unsigned version = header[HC_MAGIC_SIZE], features = version == 1 ? 0 : header[HC_MAGIC_SIZE + 1];
    if (version == 0 || version > HC_FORMAT_VERSION) return hc_fail_version(error, file->path, version);
    if (features & ~(unsigned)HC_FEATURE_PARITY) return hc_fail_unknown_feature(file, "a later feature", error);
    bool claims_parity = features & HC_FEATURE_PARITY, has_parity = file->plan.percent > 0;
    if (claims_parity != has_parity) return hc_fail_archive(file, "truncated or damaged", error);
    file->version = version;
    return HC_OK;
}

static hc_status read_header(hc_archive_file *file, hc_error *error) {
    uint8_t header[HC_ARCHIVE_HEADER_SIZE] = {0};
    int code = hc_read_at(file->fd, header, file->size > HC_MAGIC_SIZE + 1 ? sizeof header : HC_MAGIC_SIZE + 1, 0);
    if (code && code != ENODATA) return hc_fail_system(error, code, "%s: cannot read it", file->path);
    if (code) header[0] = 0;
    return hc_archive_file_judge(file, header, error);
}

bool hc_archive_file_find_parity(hc_archive_file *file) {
    return file->fd >= 0 && hc_parity_find(file->fd, file->size, &file->plan, &file->chunks_size);
}

hc_copies hc_archive_file_copies(const hc_archive_file *file) {
    hc_copies copies = {{{file->fd, file->size}}, 1, file->version, file->plan, file->chunks_size};
    copies.size -= hc_copies_head(&copies);
    return copies;
}

hc_status hc_archive_file_open(hc_archive_file *file, const char *path, hc_error *error) {
    struct stat info;
    *file = (hc_archive_file){.path = strdup(path), .fd = -1};
    if (!file->path) return hc_fail_memory(error);
    file->fd = open(path, O_RDONLY | O_CLOEXEC);
    if (file->fd < 0 || fstat(file->fd, &info) != 0) {
        bool missing = errno == ENOENT;
        hc_error_set_system(error, errno, "%s: cannot open it", path);
        return error->status = missing ? HC_ERR_NOT_FOUND : HC_ERR_IO;
    }
    file->chunks_size = file->size = (uint64_t)info.st_size;
    return read_header(file, error);
}

void hc_archive_file_close(hc_archive_file *file) {
    if (file->fd >= 0) close(file->fd);
    free(file->path);
}
