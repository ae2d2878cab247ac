#include "walk/contents.h"

#include <stdio.h>

#include "fastx/name.h"
#include "walk/package.h"
#include "walk/pansn.h"

#define LEAST_READ ((size_t)64 << 10)

/* What was read in the hope of holding it all, and then the rest. */
typedef struct {
    hc_tap tap;
    hc_buffer start;
    size_t given;
    hc_tap *rest;
} overflow;

static hc_status read_overflow(hc_tap *tap, uint8_t *data, size_t capacity, size_t *size, hc_error *error) {
    overflow *self = (overflow *)tap;
    if (self->given == self->start.size) return self->rest->read(self->rest, data, capacity, size, error);
    *size = hc_min(capacity, self->start.size - self->given);
    memcpy(data, self->start.data + self->given, *size);
    self->given += *size;
    return HC_OK;
}

/* Makes the member a file if its content can be held, and otherwise live. `size` is only a claim. */
static hc_status fill(hc_member *member, overflow *from, uint64_t size, uint64_t most, hc_error *error) {
    hc_buffer *start = &from->start;
    size_t got = 1;
    while (got && hc_max(size, start->size) <= most) {
        if (start->size == start->capacity && !hc_buffer_reserve(start, start->size || !size ? LEAST_READ : size + 1))
            return hc_fail_memory(error);
        size_t room = hc_min(start->capacity, most + 1) - start->size;
        HC_TRY(from->rest->read(from->rest, start->data + start->size, room, &got, error));
        start->size += got;
    }
    member->kind = got ? HC_MEMBER_LIVE : HC_MEMBER_FILE;
    if (got) {
        hc_input_from_tap(&member->input, &from->tap);
        return HC_OK;
    }
    member->held = *start;
    member->size = start->size;
    *start = (hc_buffer){0};
    hc_input_from_bytes(&member->input, &member->held);
    return HC_OK;
}

typedef hc_status (*step_fn)(hc_walker *walker, const hc_place *place, hc_member *member, hc_error *error);

static hc_status from_tap(hc_walker *walker, const hc_place *place, hc_member *member, hc_tap *tap, uint64_t size,
                          step_fn then, hc_error *error) {
    overflow from = {{read_overflow}, .rest = tap};
    hc_status status = fill(member, &from, size, walker->plan->most_held, error) == HC_OK
                           ? then(walker, place, member, error)
                           : hc_walker_fail(walker, place->label, error);
    hc_buffer_free(&from.start);
    hc_buffer_free(&member->held);
    return status;
}

static hc_status walk_pansn(hc_walker *walker, const hc_place *place, const hc_input *input, hc_stream *stream,
                            hc_error *error) {
    hc_pansn *pansn;
    if (hc_pansn_open(&pansn, input, stream, walker->plan->workers, error) != HC_OK)
        return hc_walker_fail(walker, place->label, error);
    hc_status status = HC_OK;
    while (status == HC_OK) {
        hc_pansn_sample sample;
        hc_pansn_next(pansn, &sample);
        if (!sample.name) break;
        hc_member member = {.input = {.name = sample.name, .flags = HC_INPUT_NAMELESS}, .file = ""};
        status = from_tap(walker, place, &member, sample.content, sample.size, hc_walker_give, error);
    }
    hc_pansn_close(pansn);
    return status;
}

static bool is_expected(const hc_place *place) {
    return !place->file ||
           (hc_path_kind_of(place->file) == HC_PATH_OWN && hc_suffix_of(place->file) != HC_SUFFIX_OTHER);
}

static hc_status give_hard_link(hc_walker *walker, const hc_place *archive, const hc_place *place, hc_member *member,
                                const char *target, hc_error *error) {
    hc_inner_place earlier;
    hc_path room;
    hc_status status = hc_place_inside(&earlier, archive, true, target, error);
    if (status == HC_OK) {
        hc_bytes own = hc_name_from_path(earlier.file.path);
        (void)snprintf(room.text, sizeof room.text, "%.*s", (int)own.size, (const char *)own.data);
        const char *name = hc_name_for(walker->plan->naming, &earlier.place, &room);
        member->kind = HC_MEMBER_LINK;
        member->text = name ? name : room.text;
        member->target = earlier.file.path;
    }
    status =
        status == HC_OK ? hc_walker_give(walker, place, member, error) : hc_walker_fail(walker, place->label, error);
    hc_buffer_free(&earlier.label);
    return status;
}

static hc_status walk_entry(hc_walker *walker, const hc_place *archive, const hc_place *place,
                            const hc_package_entry *entry, hc_error *error) {
    const hc_input *input = &walker->plan->inputs[walker->index];
    /* What lies at the top of a pipe has no folder. */
    bool nameless = walker->plan->naming == HC_NAME_BY_FOLDER && place->archive && !archive->file &&
                    input->flags & HC_INPUT_NAMELESS;
    hc_member member = {.input = {.name = input->name, .flags = nameless ? HC_INPUT_NAMELESS : 0}};
    bool wanted = *place->file && hc_path_kind_of(place->file) != HC_PATH_DISCARD;
    if (wanted && entry->kind == HC_ENTRY_FILE)
        return from_tap(walker, place, &member, entry->content, entry->size, hc_walk_file, error);
    if (wanted && entry->kind == HC_ENTRY_HARD_LINK && is_expected(place))
        return give_hard_link(walker, archive, place, &member, entry->target, error);
    hc_walker_pass_over(walker, place->file);
    if (!wanted || entry->kind != HC_ENTRY_LINK || !is_expected(place)) return HC_OK;
    hc_error_set(error, HC_OK, "%s is a symbolic link, which has no content; `tar -h` would store that", place->label);
    return hc_walker_say(walker, HC_MEMBER_WARNING, error->message, error);
}

static hc_status walk_entries(hc_walker *walker, const hc_place *place, hc_package_reader *reader, hc_error *error) {
    for (hc_package_entry entry;;) {
        HC_TRY(hc_package_next(reader, &entry, error));
        if (entry.kind == HC_ENTRY_END) return HC_OK;
        if (entry.kind == HC_ENTRY_FOLDER) continue;
        hc_inner_place inner;
        hc_status status = hc_place_inside(&inner, place, true, entry.path, error) == HC_OK
                               ? walk_entry(walker, place, &inner.place, &entry, error)
                               : hc_walker_fail(walker, place->label, error);
        hc_buffer_free(&inner.label);
        HC_TRY(status);
    }
}

/* A tar has no checksums of its own, and that of its compression comes last. */
static hc_status walk_checked(hc_walker *walker, const hc_place *place, hc_package_reader *reader, hc_stream *stream,
                              bool in_doubt, hc_error *error) {
    hc_error failure;
    if (in_doubt) HC_TRY(hc_walker_say(walker, HC_MEMBER_DOUBT, NULL, error));
    HC_TRY(walk_entries(walker, place, reader, error));
    bool whole = hc_package_finish(reader, &failure) == HC_OK, unsound = in_doubt && hc_stream_is_tainted(stream);
    if (in_doubt) HC_TRY(hc_walker_say(walker, unsound ? HC_MEMBER_UNSOUND : HC_MEMBER_SOUND, NULL, error));
    if (whole) return HC_OK;
    if (unsound) hc_error_prefix(&failure, "none of its files is kept, since any may be wrong");
    *error = failure;
    return hc_walker_fail(walker, place->label, error);
}

static hc_status walk_package(hc_walker *walker, const hc_place *place, hc_stream *stream, hc_package kind, bool live,
                              hc_error *error) {
    hc_package_reader *reader;
    if (walker->nested == HC_MOST_NESTED)
        hc_error_set(error, HC_ERR_LIMIT, "archives can lie %d deep, and this is one more; unpack it", HC_MOST_NESTED);
    if (walker->nested == HC_MOST_NESTED || hc_package_open(&reader, stream, kind, error) != HC_OK)
        return hc_walker_fail(walker, place->label, error);
    bool in_doubt = kind == HC_PACKAGE_TAR && (hc_stream_compression(stream) || (live && place->file));
    walker->nested++;
    hc_status status = walk_checked(walker, place, reader, stream, in_doubt, error);
    walker->nested--;
    hc_package_close(reader);
    return status;
}

static hc_status look_into(hc_walker *walker, const hc_place *place, hc_member *member, hc_stream **stream,
                           hc_error *error) {
    hc_bytes start;
    if (hc_stream_open(stream, &member->input, walker->plan->workers, error) != HC_OK ||
        hc_stream_peek(*stream, HC_GLANCE, &start, error) != HC_OK)
        return hc_walker_fail(walker, place->label, error);
    /* Documents of many kinds are zip archives. */
    hc_package package = hc_package_of(start);
    bool expected = is_expected(place), live = member->kind == HC_MEMBER_LIVE;
    if (package == HC_PACKAGE_TAR || (package && expected))
        return walk_package(walker, place, *stream, package, live, error);
    if (!expected && !hc_is_surely_sequence(start)) {
        hc_walker_pass_over(walker, place->file);
        return HC_OK;
    }
    if (walker->plan->naming == HC_NAME_BY_PANSN) return walk_pansn(walker, place, &member->input, *stream, error);
    if (live) hc_input_from_stream(&member->input, stream);
    return hc_walker_give(walker, place, member, error);
}

hc_status hc_walk_file(hc_walker *walker, const hc_place *place, hc_member *member, hc_error *error) {
    /* Most files say what they are, and are then opened only once, by whichever thread stores them. */
    if (member->kind == HC_MEMBER_FILE && walker->plan->naming != HC_NAME_BY_PANSN && is_expected(place) &&
        hc_suffix_of(place->label) == HC_SUFFIX_SEQUENCE)
        return hc_walker_give(walker, place, member, error);
    hc_stream *stream = NULL;
    hc_status status = look_into(walker, place, member, &stream, error);
    hc_stream_close(stream);
    return status;
}
