#include "walk/paths.h"

#include <fnmatch.h>
#include <stdio.h>

#include "fastx/name.h"

static const char *const SIDECARS[] = {"._*", "__MACOSX", ".AppleDouble", "@eaDir", "PaxHeader*", "~$*", NULL};
static const char *const DISCARDS[] = {".Trash*",    "$RECYCLE.BIN", "#recycle", ".ipynb_checkpoints", ".git", ".svn",
                                       ".snakemake", ".snapshot",    "data.mdb", "lock.mdb",           NULL};

static bool is_among(const char *part, const char *const *patterns) {
    for (; *patterns; patterns++)
        if (**patterns == *part && fnmatch(*patterns, part, 0) == 0) return true;
    return false;
}

hc_path_kind hc_path_kind_of(const char *file) {
    char parts[HC_FILE_MAX + 1], *rest = NULL;
    hc_path_kind kind = HC_PATH_OWN;
    (void)snprintf(parts, sizeof parts, "%s", file);
    for (const char *part = strtok_r(parts, "/", &rest); part; part = strtok_r(NULL, "/", &rest)) {
        if (is_among(part, DISCARDS)) return HC_PATH_DISCARD;
        if (is_among(part, SIDECARS)) kind = HC_PATH_SIDECAR;
    }
    return kind;
}

static const char *spell(hc_bytes text, hc_path *room) {
    size_t size = hc_min(text.size, sizeof room->text - 1);
    memmove(room->text, text.data, size);
    room->text[size] = '\0';
    return room->text;
}

static const char *name_by_folder(const hc_place *place, hc_path *room) {
    if (place->archive) return spell(hc_name_from_archive(place->archive), room);
    hc_path folder;
    const char *last = (const char *)hc_last_part(place->label).data;
    hc_bytes name =
        hc_last_part(spell((hc_bytes){(const uint8_t *)place->label, (size_t)(last - place->label)}, &folder));
    bool unsaid = name.size <= 2 && memcmp(name.data, "..", name.size) == 0;
    if (unsaid && realpath(*folder.text ? folder.text : ".", room->text)) name = hc_last_part(room->text);
    return spell(name, room);
}

static const char *name_by_path(const hc_place *place, hc_path *room) {
    hc_filename file;
    if (!hc_filename_set(&file, place->file ? place->file : place->label))
        return place->label; /* and too long a name */
    hc_bytes last = hc_name_from_path(file.path);
    return spell((hc_bytes){(const uint8_t *)file.path, (size_t)((const char *)last.data - file.path) + last.size},
                 room);
}

const char *hc_name_for(hc_naming rule, const hc_place *place, hc_path *room) {
    if (!place->label) return NULL;
    return rule == HC_NAME_BY_FOLDER ? name_by_folder(place, room)
           : rule == HC_NAME_BY_PATH ? name_by_path(place, room)
                                     : NULL;
}
