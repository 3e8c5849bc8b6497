#ifndef RLDP_CLIENT_H
#define RLDP_CLIENT_H

/* Sends and receives messages through the local rldpd, from C. See librldp(3).
 *
 * A call that fails returns -1 or NULL, and rldp_error_code() and rldp_error_message() say why.
 * A connection is for one thread at a time. No call raises SIGPIPE. */

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rldp_connection rldp_connection;
typedef struct rldp_options rldp_options;
typedef struct rldp_event rldp_event;

/* Of this thread's last failure. The code is the daemon's, such as "too_large", or else "timeout",
 * "unsupported", "unread_events", "unreachable", "disconnected" or "no_memory". */
const char* rldp_error_code(void);
const char* rldp_error_message(void);

/* Waits for the daemon's first answer. With NULL, the path is $RLDP_SOCKET or /run/rldp/rldp.sock.
 */
rldp_connection* rldp_connect(const char* socket_path);
void rldp_close(rldp_connection* connection);

/* Flags of a message. */
#define RLDP_LATEST 0x1u
#define RLDP_ONLY_SUBSCRIBERS 0x2u
#define RLDP_RECEIPTS 0x4u
#define RLDP_DURABLE 0x8u
#define RLDP_PROGRESS 0x10u
/* Flags of a subscription. */
#define RLDP_ORDERED 0x100u
#define RLDP_CURRENT 0x200u

#define RLDP_PRIORITY_HIGH 0
#define RLDP_PRIORITY_NORMAL 1
#define RLDP_PRIORITY_LOW 2

/* How messages are sent. One set of options may serve many sends. */
rldp_options* rldp_options_new(void);
void rldp_options_free(rldp_options* options);
int rldp_options_set_flags(rldp_options* options, unsigned flags);
int rldp_options_set_priority(rldp_options* options, int priority);
/* 0 is no lifetime. */
int rldp_options_set_lifetime_ms(rldp_options* options, uint32_t lifetime_ms);
/* Adds the name or id of a node to those that alone deliver the message. */
int rldp_options_add_to(rldp_options* options, const char* name);

/* Blocking calls. Events that come meanwhile are kept for rldp_receive(). */

/* Waits while the air is full. `options` may be NULL, and so may `seq`, which gets the number. */
int rldp_send(rldp_connection* connection, const char* topic, const void* data, size_t size,
              const rldp_options* options, uint64_t* seq);
/* With NULL for the topic, to all topics. */
int rldp_subscribe(rldp_connection* connection, const char* topic, unsigned flags);
/* Begins with the durable messages past the cursor. */
int rldp_subscribe_after(rldp_connection* connection, const char* topic, unsigned flags,
                         uint64_t cursor);
/* Any request of the socket, such as {"op":"status"}. The reply lasts until the next such call. */
const char* rldp_request(rldp_connection* connection, const char* json);

/* Returns 1 with an event, which lasts until the next such call, or 0 if none came in time. A
 * timeout of 0 never blocks, and a negative one waits without end. */
int rldp_receive(rldp_connection* connection, int timeout_ms, const rldp_event** event);

/* For an event loop. Wait until rldp_fd() is readable, or writable while rldp_unsent_bytes() is not
 * 0, and then call rldp_receive() with a timeout of 0 until it returns 0. Do the same after a
 * blocking call. Each post is answered by a reply with its ticket. `ticket` may be NULL. */

int rldp_fd(const rldp_connection* connection);
size_t rldp_unsent_bytes(const rldp_connection* connection);
int rldp_post_send(rldp_connection* connection, const char* topic, const void* data, size_t size,
                   const rldp_options* options, uint64_t* ticket);
int rldp_post_request(rldp_connection* connection, const char* json, uint64_t* ticket);

/* Pass over kinds that you do not know. */
#define RLDP_EVENT_OTHER 0
#define RLDP_EVENT_MESSAGE 1
#define RLDP_EVENT_GAP 2
#define RLDP_EVENT_PROGRESS 3
#define RLDP_EVENT_REPLY 4
#define RLDP_EVENT_RECEIPT 5

int rldp_event_kind(const rldp_event* event);
/* A field by its name on the socket, such as "topic", "source", "node" or "error". It is "" if the
 * event has none. It comes from another node, so escape it before you show it. */
const char* rldp_event_text(const rldp_event* event, const char* field);
/* The same for "seq", "age_ms", "cursor", "subscribers", "ticket" and so on. It is 0 if absent. */
uint64_t rldp_event_number(const rldp_event* event, const char* field);
/* A message's bytes, or the JSON of a reply or of RLDP_EVENT_OTHER. A zero byte follows them. */
const void* rldp_event_data(const rldp_event* event);
size_t rldp_event_size(const rldp_event* event);

#ifdef __cplusplus
}
#endif

#endif
