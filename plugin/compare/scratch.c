/* libacescratch.so. ace-compare preloads it, so that an input can change no file of the user's.
 *
 * Whatever is written to /a/b goes to the shadow $ACE_COMPARE_SCRATCH/shadow/a/b, which is read in
 * its place from then on. The scratch folder itself, and /dev, /proc and /sys, have no shadows. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* To append to a larger file, such as an old trajectory, starts an empty one. */
static const off_t most_bytes_to_append_to = 64 << 20;

typedef struct {
  char shadow[2 * PATH_MAX];
  char *real; /* the end of `shadow`, or null if the path has no shadow */
} place;

static int open_as_is(const char *path, int flags, mode_t mode) {
  return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

static int make_folder_as_is(const char *path, mode_t mode) {
  return (int)syscall(SYS_mkdirat, AT_FDCWD, path, mode);
}

static bool exists(const char *path) {
  return access(path, F_OK) == 0;
}

static bool is_within(const char *path, const char *folder) {
  const size_t length = strlen(folder);
  return strncmp(path, folder, length) == 0 && (path[length] == '/' || path[length] == '\0');
}

/* Follows `path` from the absolute path `at`, through links where they exist. The root is "". */
static void follow(char at[PATH_MAX], const char *path) {
  for (size_t length; *path; path += length + (path[length] == '/')) {
    char resolved[PATH_MAX];
    const size_t used = strlen(at);
    length = strcspn(path, "/");
    if (length == 2 && strncmp(path, "..", 2) == 0 && used > 0)
      *strrchr(at, '/') = '\0';
    else if (length > 2 || strncmp(path, "..", length) != 0)
      snprintf(at + used, PATH_MAX - used, "/%.*s", (int)length, path);
    if (realpath(at, resolved) && resolved[1])
      memcpy(at, resolved, strlen(resolved) + 1);
  }
}

/* `folder` is an open folder or AT_FDCWD, as for openat. It may itself be a shadow. */
static void find_place(int folder, const char *path, place *found) {
  const char *scratch = getenv("ACE_COMPARE_SCRATCH");
  found->real = NULL;
  if (!scratch || !*path || is_within(path, scratch) || is_within(path, "/dev") ||
      is_within(path, "/proc") || is_within(path, "/sys"))
    return;
  char from[PATH_MAX] = "", link[32] = "/proc/self/cwd";
  if (folder != AT_FDCWD)
    snprintf(link, sizeof link, "/proc/self/fd/%d", folder);
  if (*path != '/' && readlink(link, from, sizeof from - 1) == 1)
    from[0] = '\0';
  const int length = snprintf(found->shadow, PATH_MAX, "%s/shadow", scratch);
  const char *start = from + (is_within(from, found->shadow) ? length : 0);
  found->real = memcpy(found->shadow + length, start, strlen(start) + 1);
  follow(found->real, path);
}

/* Makes the folders above a shadow, if the user's or an earlier shadow says that they exist. */
static void make_room(place *at) {
  char *last = strrchr(at->real, '/');
  if (!last)
    return;
  *last = '\0';
  const bool has_folder = last == at->real || exists(at->real);
  *last = '/';
  for (char *slash = at->real; slash && has_folder; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    make_folder_as_is(at->shadow, 0700);
    *slash = '/';
  }
}

/* Makes a shadow ready for writing: it gets what `flags` would keep of the user's file. */
static void prepare(place *at, int flags) {
  struct stat about;
  make_room(at);
  if (flags & O_TRUNC || stat(at->real, &about) != 0 || !S_ISREG(about.st_mode) ||
      (flags & O_APPEND && about.st_size > most_bytes_to_append_to))
    return;
  const int to = open_as_is(at->shadow, O_WRONLY | O_CREAT | O_EXCL, 0600);
  if (to < 0)
    return;
  const int from = open_as_is(at->real, O_RDONLY, 0);
  while (sendfile(to, from, NULL, INT_MAX) > 0)
    continue;
  close(from);
  close(to);
}

/* The path to open in place of `path`. */
static const char *redirect(int folder, const char *path, int flags, place *at) {
  struct stat about;
  find_place(folder, path, at);
  if (!at->real)
    return path;
  if (flags & (O_WRONLY | O_RDWR | O_CREAT | O_TRUNC)) {
    prepare(at, flags);
    return at->shadow;
  }
  const bool has_shadow =
      stat(at->shadow, &about) == 0 && (!S_ISDIR(about.st_mode) || !exists(at->real));
  return has_shadow ? at->shadow : (*at->real ? at->real : "/");
}

static int open_in(int folder, const char *path, int flags, va_list more) {
  place at;
  const mode_t mode =
      flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(more, mode_t) : 0;
  return (int)syscall(SYS_openat, folder, redirect(folder, path, flags, &at), flags, mode);
}

int open(const char *path, int flags, ...) {
  va_list more;
  va_start(more, flags);
  const int file = open_in(AT_FDCWD, path, flags, more);
  va_end(more);
  return file;
}

int openat(int folder, const char *path, int flags, ...) {
  va_list more;
  va_start(more, flags);
  const int file = open_in(folder, path, flags, more);
  va_end(more);
  return file;
}

FILE *fopen(const char *path, const char *mode) {
  place at;
  FILE *(*next)(const char *, const char *);
  *(void **)&next = dlsym(RTLD_NEXT, "fopen64");
  const int flags = *mode == 'w'   ? O_WRONLY | O_TRUNC
                    : *mode == 'a' ? O_WRONLY | O_APPEND
                                   : (strchr(mode, '+') ? O_RDWR : O_RDONLY);
  return next(redirect(AT_FDCWD, path, flags, &at), mode);
}

int creat(const char *path, mode_t mode) {
  return open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

int chdir(const char *path) {
  place at;
  return (int)syscall(SYS_chdir, redirect(AT_FDCWD, path, O_RDONLY, &at));
}

/* A folder may exist only as a shadow, where stat cannot see it. So making it twice is no error. */
int mkdir(const char *path, mode_t mode) {
  place at;
  const int failed = make_folder_as_is(redirect(AT_FDCWD, path, O_CREAT | O_TRUNC, &at), mode);
  return at.real && errno == EEXIST ? 0 : failed;
}

int rename(const char *old, const char *new) {
  place from, to;
  return renameat(AT_FDCWD, redirect(AT_FDCWD, old, O_RDWR, &from), AT_FDCWD,
                  redirect(AT_FDCWD, new, O_CREAT | O_TRUNC, &to));
}

/* The user's file stays, and can still be read. */
int unlinkat(int folder, const char *path, int flags) {
  place at;
  find_place(folder, path, &at);
  const int failed = (int)syscall(SYS_unlinkat, folder, at.real ? at.shadow : path, flags);
  return at.real && exists(at.real) ? 0 : failed;
}

int unlink(const char *path) {
  return unlinkat(AT_FDCWD, path, 0);
}

int rmdir(const char *path) {
  return unlinkat(AT_FDCWD, path, AT_REMOVEDIR);
}

int remove(const char *path) {
  return unlink(path) == 0 ? 0 : rmdir(path);
}

/* Another program could do anything, such as submit a job. */
int system(const char *command) {
  if (command)
    printf("ace-compare: this shell command was skipped: %s\n", command);
  return command == NULL;
}

extern __typeof__(open) open64 __attribute__((alias("open")));
extern __typeof__(openat) openat64 __attribute__((alias("openat")));
extern __typeof__(fopen) fopen64 __attribute__((alias("fopen")));
extern __typeof__(creat) creat64 __attribute__((alias("creat")));
