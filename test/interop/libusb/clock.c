/* The modelled clock runs with the real one while the program works or sleeps, and jumps when it waits for USB. */
#include "stand-in.h"
#include <dlfcn.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>

static double offset, hurried, spin_start, last_look;
static int has_event_loop;

static int real_clock(clockid_t id, struct timespec *time) {
  static int (*real)(clockid_t, struct timespec *);
  if (!real) real = dlsym(RTLD_NEXT, "clock_gettime");
  return real(id, time);
}

static double real_now(void) {
  struct timespec time;
  real_clock(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e6 + time.tv_nsec / 1e3 + hurried;
}

double clock_now(void) { return real_now() + offset; }

void clock_set(double micros) { offset = micros - real_now(); }

/* A program without an event loop that stares at the clock is in a delay loop. Time then passes faster, for it and
   for the model alike, in steps that overshoot the delay by a thousandth at most. */
int clock_gettime(clockid_t id, struct timespec *time) {
  if (id != CLOCK_MONOTONIC || has_event_loop || !wire_connected()) return real_clock(id, time);
  double now = real_now();
  if (now - last_look > 1) spin_start = now;
  double step = (now - spin_start) / 1000;
  hurried += step;
  last_look = now += step;
  time->tv_sec = now / 1e6;
  time->tv_nsec = (now - time->tv_sec * 1e6) * 1e3;
  return 0;
}

/* Node waits for USB by going idle in its event loop. That is the moment to skip ahead to the next completion. */
int epoll_pwait(int epoll, struct epoll_event *events, int most, int timeout, const sigset_t *mask) {
  static int (*real)(int, struct epoll_event *, int, int, const sigset_t *);
  if (!real) real = dlsym(RTLD_NEXT, "epoll_pwait");
  has_event_loop = 1;
  if (timeout != 0 && transfers_pending() && gettid() == getpid()) {
    int ready = real(epoll, events, most, 0, mask);
    if (ready) return ready;
    transfers_wait(-1);
  }
  return real(epoll, events, most, timeout, mask);
}
