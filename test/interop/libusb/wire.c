#include "stand-in.h"
#include <pthread.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static int server = -1;
static FILE *requests, *replies;
static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

int wire_connected(void) { return server >= 0; }

int wire_connect(void) {
  const char *path = getenv("STAND_IN_SOCKET");
  if (server >= 0 || !path) return server >= 0;
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  strncpy(address.sun_path, path, sizeof address.sun_path - 1);
  server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (connect(server, (struct sockaddr *)&address, sizeof address)) abort();
  requests = fdopen(server, "w");
  replies = fdopen(dup(server), "r");
  static char buffers[2][1 << 20];
  setvbuf(requests, buffers[0], _IOFBF, sizeof buffers[0]);
  setvbuf(replies, buffers[1], _IOFBF, sizeof buffers[1]);
  clock_set(0);
  return 1;
}

void wire_post(enum request request, uint64_t id, double value, const void *data, uint32_t length) {
  pthread_mutex_lock(&lock);
  struct header header = {request, length, id, value, clock_now()};
  fwrite(&header, sizeof header, 1, requests);
  if (length) fwrite(data, length, 1, requests);
  pthread_mutex_unlock(&lock);
}

/* The reply sets the clock, so the time that the model takes to compute is not charged to the program. */
struct header wire_call(enum request request, double value, const uint8_t **data) {
  static __thread uint8_t *body;
  struct header reply;
  pthread_mutex_lock(&lock);
  wire_post(request, 0, value, NULL, 0);
  if (fflush(requests) || fread(&reply, sizeof reply, 1, replies) != 1) abort();
  body = realloc(body, reply.length + 1);
  if (reply.length && fread(body, reply.length, 1, replies) != 1) abort();
  clock_set(reply.time);
  pthread_mutex_unlock(&lock);
  if (data) *data = body;
  return reply;
}

/* The benchmark learns a program's peak memory from this copy of its status. */
static void save_status(const char *path) {
  FILE *from = fopen("/proc/self/status", "r"), *to = fopen(path, "w");
  if (!from || !to) abort();
  for (int byte; (byte = getc(from)) != EOF;) putc(byte, to);
  fclose(from);
  fclose(to);
}

__attribute__((destructor)) static void leave(void) {
  if (server >= 0) wire_call(BYE, 0, NULL);
  if (getenv("STAND_IN_STATUS")) save_status(getenv("STAND_IN_STATUS"));
}
