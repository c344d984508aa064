// Loaded into the real binary with LD_PRELOAD, to fail one of its writes, fsyncs or renames, or to cut the
// power there.
//
//   FAULT_DIR    only calls on this directory and its files count
//   FAULT_AT     the number of the call that goes wrong, from 1; 0 for none
//   FAULT_ERRNO  its error; 0 ends the process instead
//   FAULT_DISK   optional: a directory that gets what a power cut would leave. That is each file's bytes at
//                its last fsync, named by its inode, and in `names` the directory at its last fsync.
//   FAULT_REFUSE optional: "CALL ERRNO TIMES" has that call fail so many times. The calls are pread, mmap,
//                madvise, flock, dirsync and thread.
//   FAULT_SPARE  optional: how many of those calls succeed first
//   FAULT_CLOCK  optional: how many times too fast the clock runs
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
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

static int refuses(const char *call, const char *path) {
    static int calls;
    char name[16];
    int error, times;
    const char *refusal = getenv("FAULT_REFUSE");
    if (!refusal || sscanf(refusal, "%15s %d %d", name, &error, &times) != 3 || strcmp(name, call) != 0) return 0;
    if (path && !is_watched(path)) return 0;
    int number = __atomic_add_fetch(&calls, 1, __ATOMIC_SEQ_CST) - atoi(getenv("FAULT_SPARE") ?: "0");
    if (number < 1 || number > times) return 0;
    if (number == 1) dprintf(2, "refused %s\n", call);
    errno = error;
    return 1;
}

static int is_directory(int fd) {
    struct stat file;
    return fstat(fd, &file) == 0 && S_ISDIR(file.st_mode);
}

ssize_t pread64(int fd, void *bytes, size_t count, off64_t offset) {
    char path[PATH];
    return refuses("pread", path_of(fd, path)) ? -1 : syscall(SYS_pread64, fd, bytes, count, offset);
}

void *mmap64(void *at, size_t len, int protection, int flags, int fd, off64_t offset) {
    char path[PATH];
    if (fd >= 0 && refuses("mmap", path_of(fd, path))) return MAP_FAILED;
    return (void *)syscall(SYS_mmap, at, len, protection, flags, fd, offset);
}

int madvise(void *at, size_t len, int advice) {
    enum { POPULATE_READ = 22 };
    return advice == POPULATE_READ && refuses("madvise", NULL) ? -1 : syscall(SYS_madvise, at, len, advice);
}

int flock(int fd, int operation) {
    return refuses("flock", NULL) ? -1 : syscall(SYS_flock, fd, operation);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*work)(void *), void *argument) {
    typeof(pthread_create) *create = dlsym(RTLD_NEXT, "pthread_create");
    return refuses("thread", NULL) ? errno : create(thread, attributes, work, argument);
}

int clock_gettime(clockid_t clock, struct timespec *time) {
    int result = syscall(SYS_clock_gettime, clock, time);
    if (clock == CLOCK_MONOTONIC && getenv("FAULT_CLOCK")) {
        long long speed = atoi(getenv("FAULT_CLOCK")), nanoseconds = time->tv_nsec * speed;
        *time = (struct timespec){time->tv_sec * speed + nanoseconds / 1000000000, nanoseconds % 1000000000};
    }
    return result;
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
    if (is_directory(fd) && refuses("dirsync", NULL)) return -1;
    if (fails("fsync", path_of(fd, path))) return -1;
    if (is_watched(path) && getenv("FAULT_DISK")) remember(path, getenv("FAULT_DISK"));
    return 0;
}
