#include "refstore/mount.h"

#include <sys/vfs.h>

#include "base/owner.h"

static const struct {
    uint32_t magic;
    hc_mount kind;
} systems[] = {
    {0xEF53, HC_MOUNT_LOCAL},     /* ext2 to ext4 */
    {0x58465342, HC_MOUNT_LOCAL}, /* XFS */
    {0x9123683E, HC_MOUNT_LOCAL}, /* Btrfs */
    {0x2FC12FC1, HC_MOUNT_LOCAL}, /* ZFS */
    {0xF2F52010, HC_MOUNT_LOCAL}, /* F2FS */
    {0xCA451A4E, HC_MOUNT_LOCAL}, /* bcachefs */
    {0x3153464A, HC_MOUNT_LOCAL}, /* JFS */
    {0x01021994, HC_MOUNT_LOCAL}, /* tmpfs */
    {0x858458F6, HC_MOUNT_LOCAL}, /* ramfs */
    {0x794C7630, HC_MOUNT_LOCAL}, /* overlay */
    {0x4D44, HC_MOUNT_LOCAL},     /* FAT */
    {0x2011BAB0, HC_MOUNT_LOCAL}, /* exFAT */
    {0x7366746E, HC_MOUNT_LOCAL}, /* NTFS */
    {0x73717368, HC_MOUNT_LOCAL}, /* SquashFS */
    {0xFF534D42, HC_MOUNT_SMB},   /* CIFS */
    {0xFE534D42, HC_MOUNT_SMB},   /* SMB 2 and later */
};

static hc_mount kind_of(const char *path, hc_mount if_missing) {
    struct statfs info;
    if (statfs(path, &info) != 0) return if_missing;
    for (size_t i = 0; i < HC_COUNT_OF(systems); i++)
        if ((uint32_t)info.f_type == systems[i].magic) return systems[i].kind;
    return HC_MOUNT_SHARED;
}

hc_mount hc_mount_of(const char *folder) {
    hc_path data;
    hc_mount outer = kind_of(folder, HC_MOUNT_SHARED);
    hc_mount inner = hc_path_join(&data, folder, HC_DATA_FILE) ? outer : kind_of(data.text, outer);
    return inner > outer ? inner : outer;
}
