#include "stand-in.h"
#include <semaphore.h>

static int pending;
static sem_t interrupted;

int transfers_pending(void) { return pending; }

struct libusb_transfer *libusb_alloc_transfer(int packets) { return calloc(1, sizeof(struct libusb_transfer)); }

void libusb_free_transfer(struct libusb_transfer *transfer) { free(transfer); }

int libusb_submit_transfer(struct libusb_transfer *transfer) {
  int reads = transfer->endpoint & LIBUSB_ENDPOINT_IN;
  double value = transfer->length * 256.0 + transfer->endpoint;
  wire_post(SUBMIT, (uintptr_t)transfer, value, transfer->buffer, reads ? 0 : transfer->length);
  pending++;
  return 0;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer) {
  wire_post(CANCEL, (uintptr_t)transfer, 0, NULL, 0);
  return 0;
}

/* The reply holds a message for each transfer that ended: its status, its length, and what it read. */
int transfers_wait(double micros) {
  const uint8_t *data;
  struct header reply = wire_call(WAIT, micros, &data), ended;
  int count = 0;
  for (const uint8_t *end = data + reply.length; data < end; data += sizeof ended + ended.length, count++) {
    memcpy(&ended, data, sizeof ended);
    struct libusb_transfer *transfer = (void *)(uintptr_t)ended.id;
    memcpy(transfer->buffer + (transfer->endpoint ? 0 : LIBUSB_CONTROL_SETUP_SIZE), data + sizeof ended, ended.length);
    transfer->status = ended.kind;
    transfer->actual_length = ended.value;
    pending--;
    transfer->callback(transfer);
  }
  return count;
}

int libusb_handle_events_timeout(libusb_context *context, struct timeval *timeout) {
  transfers_wait(timeout->tv_sec * 1e6 + timeout->tv_usec);
  return 0;
}

/* The usb package calls this on a thread of its own, which has nothing to do: see epoll_pwait in clock.c. */
int libusb_handle_events(libusb_context *context) {
  sem_wait(&interrupted);
  return 0;
}

void libusb_interrupt_event_handler(libusb_context *context) { sem_post(&interrupted); }

static void note_end(struct libusb_transfer *transfer) { transfer->user_data = transfer; }

static int run_to_end(struct libusb_transfer *transfer, unsigned millis) {
  transfer->callback = note_end;
  libusb_submit_transfer(transfer);
  double deadline = clock_now() + (millis ? millis * 1e3 : 1e9);
  while (!transfer->user_data) {
    double left = deadline - clock_now();
    if (left <= 0) libusb_cancel_transfer(transfer);
    transfers_wait(left <= 0 ? -1 : left);
  }
  switch (transfer->status) {
    case LIBUSB_TRANSFER_COMPLETED: return 0;
    case LIBUSB_TRANSFER_NO_DEVICE: return LIBUSB_ERROR_NO_DEVICE;
    case LIBUSB_TRANSFER_STALL: return LIBUSB_ERROR_PIPE;
    case LIBUSB_TRANSFER_OVERFLOW: return LIBUSB_ERROR_OVERFLOW;
    default: return LIBUSB_ERROR_TIMEOUT;
  }
}

int libusb_bulk_transfer(libusb_device_handle *handle, unsigned char endpoint, unsigned char *data, int length,
                         int *moved, unsigned millis) {
  struct libusb_transfer transfer = {.endpoint = endpoint, .buffer = data, .length = length};
  int result = run_to_end(&transfer, millis);
  if (moved) *moved = transfer.actual_length;
  return result;
}

int libusb_control_transfer(libusb_device_handle *handle, uint8_t type, uint8_t request, uint16_t value, uint16_t index,
                            unsigned char *data, uint16_t length, unsigned millis) {
  unsigned char *buffer = calloc(1, LIBUSB_CONTROL_SETUP_SIZE + length);
  libusb_fill_control_setup(buffer, type, request, value, index, length);
  struct libusb_transfer transfer = {.buffer = buffer, .length = LIBUSB_CONTROL_SETUP_SIZE + length};
  int result = run_to_end(&transfer, millis);
  if (type & LIBUSB_ENDPOINT_IN) memcpy(data, buffer + LIBUSB_CONTROL_SETUP_SIZE, transfer.actual_length);
  free(buffer);
  return result ? result : transfer.actual_length;
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *handle, uint8_t index, unsigned char *text, int room) {
  unsigned char wide[255];
  int length = libusb_get_string_descriptor(handle, index, 0x409, wide, sizeof wide), count = 0;
  for (int at = 2; at < length && count < room - 1; at += 2) text[count++] = wide[at];
  text[count] = 0;
  return length < 0 ? length : count;
}
