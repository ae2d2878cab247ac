#include "walk/walker.h"

#include <stdio.h>

#include "fastx/name.h"

hc_status hc_walker_give(hc_walker *walker, const hc_place *place, hc_member *member, hc_error *error) {
    hc_path room;
    if (!member->input.name && !(member->input.flags & HC_INPUT_NAMELESS))
        member->input.name = hc_name_for(walker->plan->naming, place, &room);
    member->index = walker->index;
    member->input.path = place->label;
    if (!member->file) member->file = place->file;
    walker->found++;
    hc_status status = hc_member_pass(walker->taker, member, error);
    member->input.name = NULL;
    return status;
}

hc_status hc_walker_fail(hc_walker *walker, const char *label, hc_error *error) {
    if (error->status == HC_ERR_MEMORY) return error->status;
    if (label) hc_error_prefix(error, "%s", label);
    walker->found++;
    hc_member member = {HC_MEMBER_FAILURE, walker->index, .text = error->message, .status = error->status,
                        .system_error = error->system_error};
    return hc_member_pass(walker->taker, &member, error);
}

hc_status hc_walker_say(hc_walker *walker, hc_member_kind kind, const char *text, hc_error *error) {
    return hc_member_pass(walker->taker, &(hc_member){kind, walker->index, .text = text}, error);
}

void hc_walker_pass_over(hc_walker *walker, const char *file) {
    if (!walker->passed_over++) (void)snprintf(walker->first_passed_over, sizeof walker->first_passed_over, "%s", file);
}

hc_status hc_place_inside(hc_inner_place *inner, const hc_place *outer, bool is_archive, const char *path,
                          hc_error *error) {
    const char *label = outer->label ? outer->label : "", *above = outer->file ? outer->file : "";
    hc_bytes last = is_archive ? hc_name_from_archive(above) : hc_last_part(above);
    int above_size = (int)((const char *)last.data + last.size - above);
    hc_filename own;
    inner->label = (hc_buffer){0};
    bool fits = hc_filename_set(&own, path);
    hc_buffer_print(&inner->label, "%.*s/%s%c", above_size, above, own.path, 0);
    HC_TRY(hc_buffer_status(&inner->label, error));
    if (!fits || !hc_filename_set(&inner->file, (const char *)inner->label.data))
        return hc_fail(error, HC_ERR_LIMIT,
                       "%.100s...: a path inside a folder or an archive can have %d bytes; shorten it", path,
                       HC_FILE_MAX);

    inner->label.size = 0;
    hc_buffer_print(&inner->label, "%s%s%s%c", label, *label && label[strlen(label) - 1] != '/' ? "/" : "", own.path,
                    0);
    inner->place = (hc_place){(const char *)inner->label.data, inner->file.path,
                              is_archive && !strchr(own.path, '/') ? label : NULL};
    return hc_buffer_status(&inner->label, error);
}
