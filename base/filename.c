#include "base/filename.h"

static bool leads_down(const char *part, size_t size) { return size > 2 || memcmp(part, "..", size) != 0; }

static bool drop(hc_filename *file) {
    file->path[0] = '\0';
    return false;
}

bool hc_filename_set(hc_filename *file, const char *path) {
    size_t end = 0;
    for (size_t size; *path; path += size + (path[size] == '/')) {
        size = strcspn(path, "/");
        if (!leads_down(path, size)) continue;
        if (end + (end > 0) + size > HC_FILE_MAX) return drop(file);
        if (end) file->path[end++] = '/';
        memcpy(file->path + end, path, size);
        end += size;
    }
    file->path[end] = '\0';
    return true;
}

hc_bytes hc_filename_pattern(const hc_filename *file, const char *name, uint8_t room[HC_PATTERN_MAX]) {
    size_t size = 0, name_size = strlen(name);
    if (file->path[0]) room[size++] = (uint8_t)file->compression;
    for (const char *at = file->path; *at;) {
        bool is_name = *at == *name && strncmp(at, name, name_size) == 0;
        room[size++] = is_name ? 0 : (uint8_t)*at;
        at += is_name ? name_size : 1;
    }
    return (hc_bytes){room, size};
}

static bool stays_inside(const char *path) {
    for (size_t size;; path += size + 1) {
        size = strcspn(path, "/");
        if (!leads_down(path, size)) return false;
        if (!path[size]) return true;
    }
}

bool hc_filename_from_pattern(hc_filename *file, const char *name, hc_bytes pattern) {
    size_t end = 0, name_size = strlen(name);
    file->compression = HC_COMPRESSION_NONE;
    file->path[0] = '\0';
    if (!pattern.size) return true;
    if (pattern.data[0] > HC_COMPRESSION_BZIP2) return false;
    file->compression = (hc_compression)pattern.data[0];
    for (size_t i = 1; i < pattern.size; i++) {
        size_t size = pattern.data[i] ? 1 : name_size;
        if (end + size > HC_FILE_MAX) return drop(file);
        memcpy(file->path + end, pattern.data[i] ? (const void *)&pattern.data[i] : name, size);
        end += size;
    }
    file->path[end] = '\0';
    return stays_inside(file->path);
}
