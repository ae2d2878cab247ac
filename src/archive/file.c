#include "archive/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "archive/layout.h"
#include "base/files.h"

static hc_status read_header(hc_archive_file *file, hc_error *error) {
    uint8_t header[HC_ARCHIVE_HEADER_SIZE] = {0};
    int code = hc_read_at(file->fd, header, file->size > HC_MAGIC_SIZE + 1 ? sizeof header : HC_MAGIC_SIZE + 1, 0);
    if (code && code != ENODATA) return hc_fail_system(error, code, "%s: cannot read it", file->path);
    if (code || memcmp(header, HC_ARCHIVE_MAGIC, HC_MAGIC_SIZE) != 0)
        return hc_fail(error, HC_ERR_INPUT, "%s is not a .hec file; FASTA goes in with put", file->path);
    file->version = header[HC_MAGIC_SIZE];
    if (file->version == 0 || file->version > HC_FORMAT_VERSION)
        return hc_fail_version(error, file->path, file->version);
    unsigned features = file->version == 1 ? 0 : header[HC_MAGIC_SIZE + 1];
    if (!features) return HC_OK;
    return hc_fail_unknown_feature(file, features == HC_FEATURE_PARITY ? "parity" : "a later feature", error);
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
    file->size = (uint64_t)info.st_size;
    return read_header(file, error);
}

void hc_archive_file_close(hc_archive_file *file) {
    if (file->fd >= 0) close(file->fd);
    free(file->path);
}
