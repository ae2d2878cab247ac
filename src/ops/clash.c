#include "ops/clash.h"

#include "fastx/name.h"
#include "ops/check.h"

static bool same_content(const hc_item *old, const hc_feed *feed) {
    return old->size == feed->size && old->checksum == hc_feed_checksum(feed);
}

/* People delete the original on hearing that it is stored, so that has to be true of an old copy too. */
static hc_status check_old(const hc_batch *b, hc_error *error) {
    return b->options.skip_verify ? hc_check_bytes(b->store, &b->old, error)
                                  : hc_check_item(b->store, &b->old, NULL, error);
}

static hc_status refuse_as_damaged(hc_batch *b, hc_error *error) {
    hc_error ignored;
    hc_error_prefix(error, "it is stored already, but as %s", b->old.name);
    if (b->old.kind == HC_KIND_REFERENCE) {
        hc_error_advise(error, "keep the file, and import a backup, or an export of a new store that has the file");
    } else if (hc_check_bytes(b->store, &b->old, &ignored) == HC_OK) {
        hc_error_advise(error, "keep the file until verify passes");
    } else {
        hc_error_advise(error, "keep the file, and import a backup or store it again with --replace");
    }
    return hc_refuse(b, HC_ERR_DAMAGED);
}

static const char *how_to_tell_apart(const hc_batch *b, size_t earlier) {
    if (b->options.name_by == HC_NAME_BY_PANSN) return "join the files with cat, and pipe them in";
    if (b->options.name_by == HC_NAME_BY_HEADER) return "rename one of the records, or store the file whole";
    if (b->options.split_records) return "add --name-by header, rename one of the records, or store the file whole";
    if (b->inputs[b->result.input].name)
        return earlier == b->result.input ? "give no name to what holds several files"
                                          : "give each file a name of its own";
    if (b->options.name_by == HC_NAME_BY_PATH) return "give each file a name of its own with --from LIST";
    return b->options.name_by == HC_NAME_BY_FOLDER
               ? "use --name-by path, or give each file a name of its own with --from LIST"
               : "add --name-by folder or --name-by path, or give each file a name of its own with --from LIST";
}

hc_status hc_compare_with_earlier(hc_batch *b, size_t input, hc_error *error) {
    HC_TRY(hc_batch_skip(b, error));
    b->result.id = b->old.id;
    b->result.unchanged = b->result.repeated = same_content(&b->old, &b->feed);
    if (b->result.repeated) return HC_OK;
    const char *earlier = hc_label_of(&b->inputs[input]), *file = b->old.file.path;
    if (!earlier) earlier = "a stream";
    bool inside = *file && !hc_bytes_equal(hc_last_part(earlier), hc_text_bytes(file));
    bool by_record = b->options.split_records || b->options.name_by == HC_NAME_BY_PANSN;
    return hc_refuse(b, hc_fail(error, HC_ERR_EXISTS,
                                "the name '%s' is taken by an earlier %s %s%s%s, which has other content; %s",
                                b->old.name, by_record ? "record of" : "input,", inside ? file : "",
                                inside ? " in " : "", earlier, how_to_tell_apart(b, input)));
}

hc_status hc_compare_with_old(hc_batch *b, hc_error *error) {
    bool is_reference = b->old.kind == HC_KIND_REFERENCE;
    if (b->kind == HC_KIND_REFERENCE && !is_reference)
        return hc_refuse(b, hc_fail(error, HC_ERR_EXISTS,
                                    "the name '%s' is taken by a sample; choose another with --name", b->old.name));
    HC_TRY(hc_batch_skip(b, error));
    if (!same_content(&b->old, &b->feed))
        return hc_refuse(
            b,
            hc_fail(error, HC_ERR_EXISTS, "the name '%s' is taken by %s", b->old.name,
                    is_reference
                        ? "a reference with other content; choose another with --name"
                        : "other content; choose another with --name, or for many with --name-by, or use --replace"));
    hc_status status = check_old(b, error);
    if (status == HC_ERR_DAMAGED) return refuse_as_damaged(b, error);
    b->result.id = b->old.id;
    b->result.unchanged = true;
    return status;
}

/* A download or a pipeline that failed leaves nothing, or a header alone. */
static hc_status check_not_emptied(hc_batch *b, const hc_item *item, hc_error *error) {
    if (item->residues || !b->old.size || b->options.flags & HC_PUT_ALLOW_EMPTY) return HC_OK;
    return hc_refuse(b, hc_fail(error, HC_ERR_INPUT,
                                "it %s, so '%s' is kept; check what made it, or add -f to replace it all the same",
                                item->size ? "has no sequence" : "is empty", b->old.name));
}

hc_status hc_confirm_replacement(hc_batch *b, const hc_item *item, bool *wanted, hc_error *error) {
    *wanted = true;
    if (!b->old.id) return HC_OK;
    if (!same_content(&b->old, &b->feed)) return check_not_emptied(b, item, error);
    if (b->old.reference != item->reference || b->old.level != item->level) return HC_OK;
    hc_status status = check_old(b, error);
    *wanted = b->old_damaged = status == HC_ERR_DAMAGED;
    return b->old_damaged ? HC_OK : status;
}

hc_status hc_warn_if_still_damaged(hc_batch *b, hc_error *error) {
    hc_status status = hc_check_item(b->store, &b->item, NULL, error);
    if (status != HC_ERR_DAMAGED) return status;
    hc_note(b->store, HC_NOTE_WARNING, "%s: %s", b->item.name, error->message);
    return HC_OK;
}
