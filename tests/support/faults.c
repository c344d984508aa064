// Loaded into the real binary with LD_PRELOAD, to fail one of its writes, fsyncs or renames, or to cut the
// power there.
//
//   FAULT_DIR    only calls on this directory and its files count
//   FAULT_AT     the number of the call that goes wrong, from 1; 0 for none
//   FAULT_ERRNO  its error; 0 ends the process instead
//   FAULT_DISK   optional: a directory that gets what a power cut would leave. That is each file's bytes at
//                its last fsync, named by its inode, and in `names` the directory at its last fsync.
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PATH = 4096, POWER_CUT = 99 };

static int is_watched(const char *path) {
    const char *directory = getenv("FAULT_DIR");
    return strncmp(path, directory, strlen(directory)) == 0;
}

static const char *path_of(int fd, char *path) {
    char link[64];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    ssize_t len = readlink(link, path, PATH - 1);
    path[len < 0 ? 0 : len] = 0;
    return path;
}

static int fails(const char *call, const char *path) {
    static int calls;
    if (!is_watched(path) || __atomic_add_fetch(&calls, 1, __ATOMIC_SEQ_CST) != atoi(getenv("FAULT_AT"))) return 0;
    dprintf(2, "fault in %s of %s\n", call, path);
    errno = atoi(getenv("FAULT_ERRNO"));
    if (errno == 0) _exit(POWER_CUT);
    return 1;
}

// A second link keeps the inode's number from being used again.
static void pin(int directory, const char *name, ino_t inode, const char *disk) {
    char link[PATH];
    snprintf(link, sizeof link, "%s/pin-%lu", disk, (unsigned long)inode);
    linkat(directory, name, AT_FDCWD, link, 0);
}

static void remember(const char *path, const char *disk) {
    char copy[PATH];
    struct stat file;
    stat(path, &file);
    if (S_ISDIR(file.st_mode)) {
        snprintf(copy, sizeof copy, "%s/names", disk);
        FILE *names = fopen(copy, "w");
        DIR *listing = opendir(path);
        for (struct dirent *entry; (entry = readdir(listing));) {
            if (entry->d_name[0] == '.') continue;
            fprintf(names, "%lu %s\n", (unsigned long)entry->d_ino, entry->d_name);
            pin(dirfd(listing), entry->d_name, entry->d_ino, disk);
        }
        closedir(listing);
        fclose(names);
    } else {
        snprintf(copy, sizeof copy, "%s/%lu", disk, (unsigned long)file.st_ino);
        int from = open(path, O_RDONLY), to = open(copy, O_WRONLY | O_CREAT | O_TRUNC, 0600);
        sendfile(to, from, NULL, file.st_size);
        close(from);
        close(to);
        pin(AT_FDCWD, path, file.st_ino, disk);
    }
}

ssize_t write(int fd, const void *bytes, size_t count) {
    char path[PATH];
    return fails("write", path_of(fd, path)) ? -1 : syscall(SYS_write, fd, bytes, count);
}

ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t offset) {
    char path[PATH];
    return fails("write", path_of(fd, path)) ? -1 : syscall(SYS_pwrite64, fd, bytes, count, offset);
}

int rename(const char *from, const char *to) {
    return fails("rename", to) ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

// The real disk is not asked: it is the model that must be convinced.
int fsync(int fd) {
    char path[PATH];
    if (fails("fsync", path_of(fd, path))) return -1;
    if (is_watched(path) && getenv("FAULT_DISK")) remember(path, getenv("FAULT_DISK"));
    return 0;
}
