// Preloaded into the host, to trace it, to stall its disk and to kill it at a chosen call.
//
// CRASH_TRACE=FILE    Appends what the host does to its files and sockets, in the order that it does.
// CRASH_AT="POINT N"  Sends it SIGKILL when it reaches POINT for the Nth time. See `reach` below.
// CRASH_STALL=FOLDER  Holds its syncs while FOLDER has a file `syncs`. A file `everything` also holds
//                     its opens, reads and writes under CRASH_STATE. Holding a commit makes `held`.

#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int trace = -1;
static char fatal_point[32];
static atomic_int turns_left;
static int stall = -1;
static const char *state;

__attribute__((constructor)) static void begin(void) {
    const char *file = getenv("CRASH_TRACE"), *at = getenv("CRASH_AT");
    int turns = 0;
    if (file) trace = REAL(open64)(file, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
    if (at) sscanf(at, "%31s %d", fatal_point, &turns);
    turns_left = turns;
    state = getenv("CRASH_STATE");
    if (state) stall = REAL(open64)(getenv("CRASH_STALL"), O_PATH | O_CLOEXEC);
}

static void reach(const char *point) {
    if (!strcmp(point, fatal_point) && --turns_left == 0) raise(SIGKILL);
}

// One call writes the line "KIND NUMBER LENGTH NAME" and the data, so threads cannot interleave.
static void note(const char *kind, const char *name, long long number, const void *data, size_t length) {
    char line[PATH_MAX + 80];
    if (trace < 0) return;
    int used = snprintf(line, sizeof line, "%s %lld %zu %s\n", kind, number, length, name);
    struct iovec parts[] = {{line, used}, {(void *)data, length}};
    if (writev(trace, parts, 2) < 0) abort();
}

static void path_of(int file, char path[static PATH_MAX]) {
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    ssize_t length = readlink(link, path, PATH_MAX - 1);
    path[length > 0 ? length : 0] = 0;
}

static void note_file(const char *kind, int file, long long number, const void *data, size_t length) {
    char path[PATH_MAX];
    if (trace < 0) return;
    path_of(file, path);
    if (*path) note(kind, path, number, data, length);
}

enum call { READ, WRITE, SYNC };

static int is_stalled(enum call call) {
    int before = errno;
    int found = stall >= 0 && (!faccessat(stall, "everything", F_OK, 0) ||
                               (call == SYNC && !faccessat(stall, "syncs", F_OK, 0)));
    errno = before;
    return found;
}

static void hold_path(enum call call, const char *path) {
    if (!is_stalled(call) || strncmp(path, state, strlen(state))) return;
    if (call != READ && strstr(path, "/journal.sqlite"))
        close(openat(stall, "held", O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    while (is_stalled(call)) nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
}

static void hold(enum call call, int file) {
    char path[PATH_MAX];
    if (is_stalled(call)) path_of(file, path), hold_path(call, path);
}

// A TCP connection is named by its peer. Anything that is not a socket has the family 0.
static int peer(int socket, char name[static 32]) {
    struct sockaddr_in address = {0};
    socklen_t length = sizeof address;
    int before = errno;
    getpeername(socket, (struct sockaddr *)&address, &length);
    errno = before;
    snprintf(name, 32, "%s:%d", inet_ntoa(address.sin_addr), ntohs(address.sin_port));
    return address.sin_family;
}

// What the disk has been given is noted afterwards, and what leaves the host beforehand.

int open64(const char *path, int flags, ...) {
    hold_path(READ, path);
    va_list rest;
    va_start(rest, flags);
    int file = REAL(open64)(path, flags, flags & O_CREAT ? va_arg(rest, int) : 0);
    va_end(rest);
    if (file >= 0 && flags & O_CREAT) note_file("create", file, 0, NULL, 0);
    return file;
}
int open(const char *path, int flags, ...) __attribute__((alias("open64")));

int mkdir(const char *path, mode_t mode) {
    hold_path(WRITE, path);
    int result = REAL(mkdir)(path, mode);
    if (result == 0) note("mkdir", path, 0, NULL, 0);
    return result;
}

int unlink(const char *path) {
    hold_path(WRITE, path);
    int result = REAL(unlink)(path);
    if (result == 0) note("unlink", path, 0, NULL, 0);
    return result;
}

ssize_t read(int file, void *data, size_t length) {
    hold(READ, file);
    return REAL(read)(file, data, length);
}

ssize_t pread64(int file, void *data, size_t length, off64_t offset) {
    hold(READ, file);
    return REAL(pread64)(file, data, length, offset);
}
ssize_t pread(int, void *, size_t, off_t) __attribute__((alias("pread64")));

ssize_t write(int file, const void *data, size_t length) {
    hold(WRITE, file);
    return REAL(write)(file, data, length);
}

ssize_t pwrite64(int file, const void *data, size_t length, off64_t offset) {
    reach("write");
    hold(WRITE, file);
    ssize_t written = REAL(pwrite64)(file, data, length, offset);
    if (written > 0) note_file("write", file, offset, data, written);
    return written;
}
ssize_t pwrite(int, const void *, size_t, off_t) __attribute__((alias("pwrite64")));

int ftruncate64(int file, off64_t length) {
    hold(WRITE, file);
    int result = REAL(ftruncate64)(file, length);
    if (result == 0) note_file("truncate", file, length, NULL, 0);
    return result;
}
int ftruncate(int, off_t) __attribute__((alias("ftruncate64")));

int fsync(int file) {
    reach("sync");
    hold(SYNC, file);
    int result = REAL(fsync)(file);
    if (result == 0) note_file("sync", file, 0, NULL, 0);
    reach("synced");
    return result;
}
int fdatasync(int) __attribute__((alias("fsync")));

ssize_t send(int socket, const void *data, size_t length, int flags) {
    const unsigned char *octets = data;
    char name[32];
    int family = peer(socket, name);
    // The simulator's request to write a register: kind 2, a length, the offset and the value.
    int is_register = family == AF_UNIX && length == 13 && octets[0] == 2;
    if (is_register) note("register", "fabric", octets[5] | octets[6] << 8, octets + 9, 4);
    if (family == AF_INET) reach("answer"), note("send", name, 0, data, length);
    ssize_t sent = REAL(send)(socket, data, length, flags);
    if (is_register) {
        snprintf(name, sizeof name, "register-%x", octets[5] | octets[6] << 8);
        reach("register"), reach(name);
        // A relay's `execute` takes the inverse of its selection, in whose bits 21:20 a pulse is 3.
        if (!strcmp(name, "register-94") && !(octets[11] & 0x30)) reach("pulse");
    }
    return sent;
}

ssize_t recv(int socket, void *data, size_t length, int flags) {
    char name[32];
    int family = trace < 0 ? 0 : peer(socket, name);
    ssize_t received = REAL(recv)(socket, data, length, flags);
    if (received > 0 && family == AF_INET) note("receive", name, 0, data, received);
    return received;
}
